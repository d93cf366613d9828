package transfer

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"net/url"
	"reflect"
	"strings"
	"time"

	"github.com/paws-go/paws/internal/members"
	"github.com/paws-go/paws/internal/s3url"
	"github.com/paws-go/paws/service/s3"
)

// Copy copies an object of any size within S3, as CopyObject would. CopySource is
// "bucket/key" with no escaping, optionally followed by "?versionId=" and an id.
//
// Headers, metadata and tags are carried over, in parts too, unless a directive
// says REPLACE. With no MetadataDirective, each of the headers and Metadata that
// the input sets replaces the source's, and the others are kept. Likewise Tagging
// needs no TaggingDirective.
func (m *Manager) Copy(ctx context.Context, in *s3.CopyObjectInput, options ...Option) (*s3.CopyObjectOutput, error) {
	j, err := m.newJob(options)
	if err != nil {
		return nil, err
	}
	return j.copy(ctx, clone(in), -1)
}

// description is the members that MetadataDirective governs.
type description struct {
	CacheControl, ContentDisposition, ContentEncoding, ContentLanguage, ContentType *string

	Expires  *time.Time
	Metadata map[string]string
}

// copy takes the source's size, or -1 if that is not known.
func (j *job) copy(ctx context.Context, in *s3.CopyObjectInput, size int64) (*s3.CopyObjectOutput, error) {
	object, err := sourceOf(in)
	if err != nil {
		return nil, err
	}
	if in.Tagging != nil {
		in.TaggingDirective = cmp.Or(in.TaggingDirective, s3.TaggingDirectiveReplace)
	}
	merge := in.MetadataDirective == "" && !reflect.ValueOf(*members.Copy(new(description), in)).IsZero()
	if size < 0 || size >= j.threshold || merge {
		source, err := inSlot(ctx, j.slots, func() (*s3.HeadObjectOutput, error) { return j.source.HeadObject(ctx, object) })
		if err != nil {
			return nil, err
		}
		if size = valueOf(source.ContentLength); merge {
			members.Fill(in, members.Copy(new(description), source))
			in.MetadataDirective = s3.MetadataDirectiveReplace
		}
		if j.gauge.expect(size); size >= j.threshold {
			return j.copyInParts(ctx, in, object, source)
		}
	}
	out, err := inSlot(ctx, j.slots, func() (*s3.CopyObjectOutput, error) { return j.client.CopyObject(ctx, in) })
	if err == nil {
		j.gauge.advance(size)
	}
	return out, err
}

// sourceOf returns the input that describes the source of a copy.
func sourceOf(in *s3.CopyObjectInput) (*s3.HeadObjectInput, error) {
	head := &s3.HeadObjectInput{
		IfMatch: in.CopySourceIfMatch, IfNoneMatch: in.CopySourceIfNoneMatch,
		IfModifiedSince: in.CopySourceIfModifiedSince, IfUnmodifiedSince: in.CopySourceIfUnmodifiedSince,
		SSECustomerAlgorithm: in.CopySourceSSECustomerAlgorithm, SSECustomerKey: in.CopySourceSSECustomerKey,
		SSECustomerKeyMD5: in.CopySourceSSECustomerKeyMD5, ExpectedBucketOwner: in.ExpectedSourceBucketOwner,
		RequestPayer: in.RequestPayer,
	}
	if head.Bucket, head.Key, head.VersionId = s3url.ParseCopySource(in.CopySource); head.Bucket == "" || head.Key == "" {
		return nil, fmt.Errorf("the CopySource %q is not bucket/key", in.CopySource)
	}
	return head, nil
}

func (j *job) copyInParts(ctx context.Context, in *s3.CopyObjectInput, object *s3.HeadObjectInput, source *s3.HeadObjectOutput) (*s3.CopyObjectOutput, error) {
	create, err := j.describeCopy(ctx, in, object, source)
	if err != nil {
		return nil, err
	}
	// Unless the caller names a checksum, the server picks its own. versitygw stores
	// a wrong one if the upload declares the algorithm that the source has.
	out, err := j.inParts(ctx, create, nil, members.Copy(new(s3.CompleteMultipartUploadInput), in), func(m *multipart) error {
		return m.addRanges(*source.ContentLength, func(number int, offset, size int64) (any, error) {
			part := members.Copy(&s3.UploadPartCopyInput{UploadId: m.id, PartNumber: number}, in)
			part.CopySourceRange = new(fmt.Sprintf("bytes=%d-%d", offset, offset+size-1))
			part.CopySourceIfMatch = &source.ETag
			copied, err := inSlot(m.ctx, j.slots, func() (*s3.UploadPartCopyOutput, error) { return j.client.UploadPartCopy(m.ctx, part) })
			if statusOf(err) == http.StatusPreconditionFailed {
				return nil, fmt.Errorf("s3://%s/%s %w", object.Bucket, object.Key, ErrChanged)
			} else if err != nil {
				return nil, err
			}
			j.gauge.advance(size)
			return clone(copied.CopyPartResult), nil
		})
	})
	if err != nil {
		return nil, err
	}
	result := members.Copy(new(s3.CopyObjectResult), out)
	return members.Copy(&s3.CopyObjectOutput{CopyObjectResult: result, CopySourceVersionId: source.VersionId}, out), nil
}

// describeCopy does for an upload in parts what CopyObject's directives do.
func (j *job) describeCopy(ctx context.Context, in *s3.CopyObjectInput, object *s3.HeadObjectInput, source *s3.HeadObjectOutput) (*s3.CreateMultipartUploadInput, error) {
	create := members.Copy(new(s3.CreateMultipartUploadInput), in)
	preferWholeChecksum(create)
	if in.MetadataDirective != s3.MetadataDirectiveReplace {
		d := members.Copy(new(description), source)
		create.CacheControl, create.ContentDisposition, create.ContentEncoding = d.CacheControl, d.ContentDisposition, d.ContentEncoding
		create.ContentLanguage, create.ContentType, create.Expires, create.Metadata = d.ContentLanguage, d.ContentType, d.Expires, d.Metadata
	}
	if in.TaggingDirective == s3.TaggingDirectiveReplace {
		return create, nil
	}
	tagging, err := j.source.GetObjectTagging(ctx, members.Copy(new(s3.GetObjectTaggingInput), object))
	if statusOf(err) == http.StatusNotImplemented { // a server without tags
		return create, nil
	} else if err != nil {
		return nil, err
	}
	tags := url.Values{}
	for _, tag := range tagging.TagSet {
		tags.Set(tag.Key, tag.Value)
	}
	if create.Tagging = nil; len(tags) > 0 {
		create.Tagging = new(strings.ReplaceAll(tags.Encode(), "+", "%20"))
	}
	return create, nil
}
