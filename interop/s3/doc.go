// Package s3 tests the S3 fake, package transfer and the s3 commands against
// versitygw, boto3, the AWS CLI and aws-sdk-go-v2.
package s3
