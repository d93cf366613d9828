package bench

import (
	"context"
	"hash/crc32"
	"strconv"
	"strings"
	"testing"
	"time"

	v4 "github.com/aws/aws-sdk-go-v2/aws/signer/v4"
	awsdynamodb "github.com/aws/aws-sdk-go-v2/service/dynamodb"
	awstypes "github.com/aws/aws-sdk-go-v2/service/dynamodb/types"
	awsec2 "github.com/aws/aws-sdk-go-v2/service/ec2"
	awslambda "github.com/aws/aws-sdk-go-v2/service/lambda"
	awss3 "github.com/aws/aws-sdk-go-v2/service/s3"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/dynamo/attr"
	"github.com/paws-go/paws/service/dynamodb"
	"github.com/paws-go/paws/service/ec2"
	"github.com/paws-go/paws/service/lambda"
	"github.com/paws-go/paws/service/s3"
)

var background = context.Background()

// dynamoDBClients answer with the checksum header that DynamoDB sends, so both SDKs verify it.
func dynamoDBClients(body []byte) (*dynamodb.Client, *awsdynamodb.Client) {
	transport := cannedReply(body, "X-Amz-Crc32", strconv.FormatUint(uint64(crc32.ChecksumIEEE(body)), 10))
	return dynamodb.New(pawsConfig(transport)), awsdynamodb.NewFromConfig(peerConfig(transport))
}

func BenchmarkGetItem(b *testing.B) {
	ours, theirs := dynamoDBClients(reply(b, "dynamodb-GetItem.json"))
	versus(b, 10, func(key string) (int, error) {
		out, err := ours.GetItem(background, &dynamodb.GetItemInput{
			TableName: "orders", Key: map[string]attr.Value{"pk": attr.S(key), "sk": attr.S("order")},
		})
		return sized(out, err, func(o *dynamodb.GetItemOutput) int { return len(o.Item) })
	}, func(key string) (int, error) {
		out, err := theirs.GetItem(background, &awsdynamodb.GetItemInput{TableName: new("orders"), Key: map[string]awstypes.AttributeValue{
			"pk": &awstypes.AttributeValueMemberS{Value: key}, "sk": &awstypes.AttributeValueMemberS{Value: "order"},
		}})
		return sized(out, err, func(o *awsdynamodb.GetItemOutput) int { return len(o.Item) })
	})
}

func BenchmarkScanAttributeValues(b *testing.B) {
	ours, theirs := dynamoDBClients(reply(b, "dynamodb-Scan.json"))
	versus(b, 1000, func(filter string) (int, error) {
		out, err := ours.Scan(background, &dynamodb.ScanInput{TableName: "orders", FilterExpression: &filter})
		return sized(out, err, func(o *dynamodb.ScanOutput) int { return len(o.Items) })
	}, func(filter string) (int, error) {
		out, err := theirs.Scan(background, &awsdynamodb.ScanInput{TableName: new("orders"), FilterExpression: &filter})
		return sized(out, err, func(o *awsdynamodb.ScanOutput) int { return len(o.Items) })
	})
}

// BenchmarkBatchWriteItem measures request encoding: the 25 items are built once.
func BenchmarkBatchWriteItem(b *testing.B) {
	ourPages, theirPages := dynamoDBClients(reply(b, "dynamodb-Scan.json"))
	ourPage, err := ourPages.Scan(background, &dynamodb.ScanInput{TableName: "orders"})
	check(b, err)
	theirPage, err := theirPages.Scan(background, &awsdynamodb.ScanInput{TableName: new("orders")})
	check(b, err)
	var ourWrites []dynamodb.WriteRequest
	var theirWrites []awstypes.WriteRequest
	for i := range 25 {
		ourWrites = append(ourWrites, dynamodb.WriteRequest{PutRequest: &dynamodb.PutRequest{Item: ourPage.Items[i]}})
		theirWrites = append(theirWrites, awstypes.WriteRequest{PutRequest: &awstypes.PutRequest{Item: theirPage.Items[i]}})
	}
	ours, theirs := dynamoDBClients([]byte(`{"UnprocessedItems":{}}`))
	versus(b, 0, func(string) (int, error) {
		out, err := ours.BatchWriteItem(background, &dynamodb.BatchWriteItemInput{RequestItems: map[string][]dynamodb.WriteRequest{"orders": ourWrites}})
		return sized(out, err, func(o *dynamodb.BatchWriteItemOutput) int { return len(o.UnprocessedItems) })
	}, func(string) (int, error) {
		out, err := theirs.BatchWriteItem(background, &awsdynamodb.BatchWriteItemInput{RequestItems: map[string][]awstypes.WriteRequest{"orders": theirWrites}})
		return sized(out, err, func(o *awsdynamodb.BatchWriteItemOutput) int { return len(o.UnprocessedItems) })
	})
}

func BenchmarkHeadObject(b *testing.B) {
	transport := cannedReply(nil, "Content-Length", "1234", "Content-Type", "application/json", "Accept-Ranges", "bytes",
		"ETag", `"be0ab62ba031a5fcfbac9d52bb247af6"`, "Last-Modified", "Thu, 08 Jan 2026 14:44:07 GMT", "Date", "Thu, 08 Jan 2026 14:45:00 GMT",
		"X-Amz-Request-Id", "4442587FB7D0A2F9", "X-Amz-Server-Side-Encryption", "AES256", "X-Amz-Meta-Owner", "ops")
	ours, theirs := s3.New(pawsConfig(transport)), awss3.NewFromConfig(peerConfig(transport))
	versus(b, 1234, func(key string) (int, error) {
		out, err := ours.HeadObject(background, &s3.HeadObjectInput{Bucket: "bench", Key: key})
		return sized(out, err, func(o *s3.HeadObjectOutput) int { return int(*o.ContentLength) })
	}, func(key string) (int, error) {
		out, err := theirs.HeadObject(background, &awss3.HeadObjectInput{Bucket: new("bench"), Key: &key})
		return sized(out, err, func(o *awss3.HeadObjectOutput) int { return int(*o.ContentLength) })
	})
}

func BenchmarkListObjectsV2(b *testing.B) {
	transport := cannedReply(reply(b, "s3-ListObjectsV2.xml"))
	ours, theirs := s3.New(pawsConfig(transport)), awss3.NewFromConfig(peerConfig(transport))
	versus(b, 1000, func(prefix string) (int, error) {
		out, err := ours.ListObjectsV2(background, &s3.ListObjectsV2Input{Bucket: "bench", Prefix: &prefix})
		return sized(out, err, func(o *s3.ListObjectsV2Output) int { return len(o.Contents) })
	}, func(prefix string) (int, error) {
		out, err := theirs.ListObjectsV2(background, &awss3.ListObjectsV2Input{Bucket: new("bench"), Prefix: &prefix})
		return sized(out, err, func(o *awss3.ListObjectsV2Output) int { return len(o.Contents) })
	})
}

func BenchmarkDescribeInstances(b *testing.B) {
	transport := cannedReply(reply(b, "ec2-DescribeInstances.xml"))
	ours, theirs := ec2.New(pawsConfig(transport)), awsec2.NewFromConfig(peerConfig(transport))
	versus(b, 500, func(token string) (int, error) {
		out, err := ours.DescribeInstances(background, &ec2.DescribeInstancesInput{NextToken: &token})
		return sized(out, err, func(o *ec2.DescribeInstancesOutput) (n int) {
			for _, reservation := range o.Reservations {
				n += len(reservation.Instances)
			}
			return n
		})
	}, func(token string) (int, error) {
		out, err := theirs.DescribeInstances(background, &awsec2.DescribeInstancesInput{NextToken: &token})
		return sized(out, err, func(o *awsec2.DescribeInstancesOutput) (n int) {
			for _, reservation := range o.Reservations {
				n += len(reservation.Instances)
			}
			return n
		})
	})
}

func BenchmarkListFunctions(b *testing.B) {
	transport := cannedReply(reply(b, "lambda-ListFunctions.json"))
	ours, theirs := lambda.New(pawsConfig(transport)), awslambda.NewFromConfig(peerConfig(transport))
	versus(b, 50, func(marker string) (int, error) {
		out, err := ours.ListFunctions(background, &lambda.ListFunctionsInput{Marker: &marker})
		return sized(out, err, func(o *lambda.ListFunctionsOutput) int { return len(o.Functions) })
	}, func(marker string) (int, error) {
		out, err := theirs.ListFunctions(background, &awslambda.ListFunctionsInput{Marker: &marker})
		return sized(out, err, func(o *awslambda.ListFunctionsOutput) int { return len(o.Functions) })
	})
}

func BenchmarkPresign(b *testing.B) {
	transport := cannedReply(nil)
	ours, theirs := s3.New(pawsConfig(transport)), awss3.NewPresignClient(awss3.NewFromConfig(peerConfig(transport)))
	versus(b, 1, func(key string) (int, error) {
		out, err := paws.Presign(background, ours.GetObject, &s3.GetObjectInput{Bucket: "bench", Key: key}, 15*time.Minute)
		return sized(out, err, func(o *paws.PresignedRequest) int { return strings.Count(o.URL, "X-Amz-Signature=") })
	}, func(key string) (int, error) {
		out, err := theirs.PresignGetObject(background, &awss3.GetObjectInput{Bucket: new("bench"), Key: &key})
		return sized(out, err, func(o *v4.PresignedHTTPRequest) int { return strings.Count(o.URL, "X-Amz-Signature=") })
	})
}
