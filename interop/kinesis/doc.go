// Package kinesis tests the Kinesis fake and the stream consumers against
// kinesalite, dynalite, boto3, the AWS CLI and aws-sdk-go-v2.
package kinesis
