package s3

import "github.com/paws-go/paws"

// WithPathStyle says whether the bucket goes in the path instead of the host
// name. By default it does with a custom endpoint, and where the name cannot be a host's.
func WithPathStyle(on bool) paws.Option {
	return paws.WithEndpointParameter("AWS::S3::ForcePathStyle", on)
}

// WithAccelerate sends calls through Transfer Acceleration, which the bucket must have turned on.
func WithAccelerate(on bool) paws.Option {
	return paws.WithEndpointParameter("AWS::S3::Accelerate", on)
}

// WithARNRegion says whether an access point's ARN may send a call to another
// region than the client's. It may by default.
func WithARNRegion(on bool) paws.Option {
	return paws.WithEndpointParameter("AWS::S3::UseArnRegion", on)
}

// WithExpressSessions says whether calls to directory buckets are signed with
// sessions, which the client creates and renews. They are by default.
func WithExpressSessions(on bool) paws.Option {
	return paws.WithEndpointParameter("DisableS3ExpressSessionAuth", !on)
}
