package interop

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/credentials"
	"github.com/paws-go/paws/dynamic"
	"github.com/paws-go/paws/dynamo/attr"
	"github.com/paws-go/paws/interop/internal/peer"
	"github.com/paws-go/paws/service/dynamodb"
	"github.com/paws-go/paws/service/ec2"
	"github.com/paws-go/paws/service/iam"
	"github.com/paws-go/paws/service/kinesis"
	"github.com/paws-go/paws/service/lambda"
	"github.com/paws-go/paws/service/route53"
	"github.com/paws-go/paws/service/s3"
	"github.com/paws-go/paws/service/sqs"
	"github.com/paws-go/paws/service/sts"
)

// outcome lets a call be checked in one expression: called(client.Op(…)).ok(t).
type outcome[T any] struct {
	value T
	err   error
}

func called[T any](value T, err error) outcome[T] { return outcome[T]{value, err} }

func (o outcome[T]) ok(t *testing.T) T {
	t.Helper()
	if o.err != nil {
		t.Fatal(o.err)
	}
	return o.value
}

func wantSame(t *testing.T, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %#v, want %#v", got, want)
	}
}

func wantModelled[E error](t *testing.T, err error) {
	t.Helper()
	if _, ok := errors.AsType[E](err); !ok {
		t.Errorf("got %v, want a %s", err, reflect.TypeFor[E]())
	}
}

func TestCallsOnVersitygw(t *testing.T) {
	ctx, config := t.Context(), peer.Config(t, peer.Versitygw(t))
	client := s3.New(config)
	called(client.CreateBucket(ctx, &s3.CreateBucketInput{Bucket: "calls"})).ok(t)
	keys := []string{"a b.txt", "c+d", "café/日本語", "odd/%41 &<>\"'=?#;,*(x)!~", "x/y/z"}
	for _, key := range keys {
		called(client.PutObject(ctx, &s3.PutObjectInput{Bucket: "calls", Key: key, Body: strings.NewReader(key), Metadata: map[string]string{"owner": "a  b"}})).ok(t)
		called(client.CopyObject(ctx, &s3.CopyObjectInput{Bucket: "calls", Key: "zcopy", CopySource: "calls/" + key})).ok(t)
		object := called(client.GetObject(ctx, &s3.GetObjectInput{Bucket: "calls", Key: "zcopy"})).ok(t)
		wantSame(t, string(called(io.ReadAll(object.Body)).ok(t)), key)
		wantSame(t, object.Metadata, map[string]string{"owner": "a  b"})
		_ = object.Body.Close()
	}
	var listed []string
	var doomed []s3.ObjectIdentifier
	for _, object := range called(client.ListObjectsV2(ctx, &s3.ListObjectsV2Input{Bucket: "calls"})).ok(t).Contents {
		listed, doomed = append(listed, object.Key), append(doomed, s3.ObjectIdentifier{Key: object.Key})
	}
	wantSame(t, listed, append(slices.Clone(keys), "zcopy"))
	called(client.DeleteObjects(ctx, &s3.DeleteObjectsInput{Bucket: "calls", Delete: &s3.Delete{Objects: doomed}})).ok(t)

	_, err := client.GetObject(ctx, &s3.GetObjectInput{Bucket: "calls", Key: keys[0]})
	wantModelled[*s3.NoSuchKey](t, err)
	_, err = client.ListBuckets(ctx, nil, paws.WithCredentials(credentials.Static(peer.AccessKey, "wrong", "")))
	wantSame(t, errors.Is(err, paws.Code("SignatureDoesNotMatch")), true)
}

func TestCallsOnDynalite(t *testing.T) {
	ctx, config := t.Context(), peer.Config(t, peer.Dynalite(t))
	client := dynamodb.New(config)
	called(client.CreateTable(ctx, &dynamodb.CreateTableInput{
		TableName: "calls", BillingMode: dynamodb.BillingModePayPerRequest,
		KeySchema:            []dynamodb.KeySchemaElement{{AttributeName: "id", KeyType: dynamodb.KeyTypeHash}},
		AttributeDefinitions: []dynamodb.AttributeDefinition{{AttributeName: "id", AttributeType: dynamodb.ScalarAttributeTypeS}},
	})).ok(t)
	called(client.WaitUntilTableExists(ctx, &dynamodb.DescribeTableInput{TableName: "calls"})).ok(t)
	item := map[string]attr.Value{
		"id": attr.S("é\"\n"), "n": attr.N("12345678901234567890123456789012345678"), "b": attr.B([]byte{0, 255}),
		"l": attr.L(attr.Null(), attr.Bool(false), attr.M(map[string]attr.Value{"s": attr.SS("x")})),
	}
	called(client.PutItem(ctx, &dynamodb.PutItemInput{TableName: "calls", Item: item})).ok(t)
	wantSame(t, called(client.GetItem(ctx, &dynamodb.GetItemInput{TableName: "calls", Key: map[string]attr.Value{"id": item["id"]}})).ok(t).Item, item)
	_, err := client.PutItem(ctx, &dynamodb.PutItemInput{TableName: "calls", Item: item, ConditionExpression: new("attribute_not_exists(id)")})
	wantModelled[*dynamodb.ConditionalCheckFailedException](t, err)

	byName := called(dynamic.New(config, "dynamodb")).ok(t)
	wantSame(t, called(byName.Call(ctx, "Scan", map[string]any{"TableName": "calls", "Limit": "5"})).ok(t)["Count"], int64(1))
}

func TestCallsOnKinesalite(t *testing.T) {
	ctx, client := t.Context(), kinesis.New(peer.Config(t, peer.Kinesalite(t)))
	stream := new("calls")
	called(client.CreateStream(ctx, &kinesis.CreateStreamInput{StreamName: *stream, ShardCount: new(1)})).ok(t)
	called(client.WaitUntilStreamExists(ctx, &kinesis.DescribeStreamInput{StreamName: stream})).ok(t)
	put := called(client.PutRecord(ctx, &kinesis.PutRecordInput{StreamName: stream, PartitionKey: "k", Data: []byte{0, 1, 255}})).ok(t)
	start := called(client.GetShardIterator(ctx, &kinesis.GetShardIteratorInput{
		StreamName: stream, ShardId: put.ShardId, ShardIteratorType: kinesis.ShardIteratorTypeTrimHorizon,
	})).ok(t)
	record := called(client.GetRecords(ctx, &kinesis.GetRecordsInput{ShardIterator: start.ShardIterator})).ok(t).Records[0]
	wantSame(t, []any{record.Data, record.SequenceNumber, record.ApproximateArrivalTimestamp.IsZero()}, []any{[]byte{0, 1, 255}, put.SequenceNumber, false})
}

func TestCallsOnMoto(t *testing.T) {
	ctx, config := t.Context(), peer.Config(t, peer.Moto(t))
	t.Run("EC2", func(t *testing.T) {
		client := ec2.New(config)
		vpc := called(client.CreateVpc(ctx, &ec2.CreateVpcInput{CidrBlock: new("10.1.0.0/16"), TagSpecifications: []ec2.TagSpecification{
			{ResourceType: ec2.ResourceTypeVpc, Tags: []ec2.Tag{{Key: new("Name"), Value: new("a&b é+")}}},
		}})).ok(t).Vpc
		found := called(client.DescribeVpcs(ctx, &ec2.DescribeVpcsInput{Filters: []ec2.Filter{{Name: new("tag:Name"), Values: []string{"a&b é+"}}}})).ok(t).Vpcs
		wantSame(t, []any{len(found), found[0].VpcId, *found[0].IsDefault}, []any{1, vpc.VpcId, false})
		_, err := client.DescribeInstances(ctx, &ec2.DescribeInstancesInput{InstanceIds: []string{"i-0123456789abcdef0"}})
		wantSame(t, errors.Is(err, paws.Code("InvalidInstanceID.NotFound")), true)
	})
	t.Run("IAM, STS and Lambda", func(t *testing.T) {
		const policy = `{"Version": "2012-10-17", "Statement": [{"Effect": "Allow", "Principal": {"Service": "lambda.amazonaws.com"}, "Action": "sts:AssumeRole"}]}`
		roles := iam.New(config, paws.WithRegion(""))
		role := called(roles.CreateRole(ctx, &iam.CreateRoleInput{RoleName: "calls", AssumeRolePolicyDocument: policy})).ok(t).Role
		wantSame(t, role.AssumeRolePolicyDocument, policy)
		_, err := roles.GetUser(ctx, &iam.GetUserInput{UserName: new("nobody")})
		wantModelled[*iam.NoSuchEntityException](t, err)
		wantSame(t, called(sts.New(config).GetCallerIdentity(ctx, nil)).ok(t).Account, "123456789012")

		var code bytes.Buffer
		archive := zip.NewWriter(&code)
		called(archive.Create("main.py")).ok(t)
		called(0, archive.Close()).ok(t)
		functions := lambda.New(config)
		called(functions.CreateFunction(ctx, &lambda.CreateFunctionInput{
			FunctionName: "calls", Role: role.Arn, Runtime: lambda.RuntimePython312, Handler: new("main.f"), Code: &lambda.FunctionCode{ZipFile: code.Bytes()},
		})).ok(t)
		wantSame(t, *called(functions.GetFunction(ctx, &lambda.GetFunctionInput{FunctionName: "calls"})).ok(t).Configuration.CodeSize, int64(code.Len()))
	})
	t.Run("SQS", func(t *testing.T) {
		client := sqs.New(config)
		url := called(client.CreateQueue(ctx, &sqs.CreateQueueInput{QueueName: "calls"})).ok(t).QueueUrl
		called(client.SendMessage(ctx, &sqs.SendMessageInput{QueueUrl: url, MessageBody: "héllo \"x\""})).ok(t)
		wantSame(t, called(client.ReceiveMessage(ctx, &sqs.ReceiveMessageInput{QueueUrl: url})).ok(t).Messages[0].Body, "héllo \"x\"")
		_, err := client.GetQueueUrl(ctx, &sqs.GetQueueUrlInput{QueueName: "none"})
		wantModelled[*sqs.QueueDoesNotExist](t, err)
	})
	t.Run("Route 53", func(t *testing.T) {
		client := route53.New(config)
		zone := called(client.CreateHostedZone(ctx, &route53.CreateHostedZoneInput{Name: "example.com", CallerReference: "1"})).ok(t).HostedZone
		text := route53.ResourceRecordSet{Name: "a.example.com.", Type: route53.RRTypeTxt, TTL: new(int64(60)), ResourceRecords: []route53.ResourceRecord{{Value: `"x y"`}}}
		called(client.ChangeResourceRecordSets(ctx, &route53.ChangeResourceRecordSetsInput{
			HostedZoneId: zone.Id, ChangeBatch: &route53.ChangeBatch{Changes: []route53.Change{{Action: route53.ChangeActionCreate, ResourceRecordSet: &text}}},
		})).ok(t)
		sets := called(client.ListResourceRecordSets(ctx, &route53.ListResourceRecordSetsInput{HostedZoneId: zone.Id})).ok(t).ResourceRecordSets
		wantSame(t, sets[len(sets)-1], text)
	})
}
