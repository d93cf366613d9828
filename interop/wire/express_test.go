package wire_test

import (
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	v4 "github.com/aws/aws-sdk-go-v2/aws/signer/v4"
	awscredentials "github.com/aws/aws-sdk-go-v2/credentials"
	awss3 "github.com/aws/aws-sdk-go-v2/service/s3"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/credentials"
	"github.com/paws-go/paws/service/s3"
)

const (
	directoryBucket = "wire--usw2-az1--x-s3"
	expressRegion   = "us-west-2"
)

// expressMock grants sessions, and notes where each request went and whose keys signed it.
type expressMock struct {
	t    *testing.T
	seen []string
}

func (m *expressMock) RoundTrip(r *http.Request) (*http.Response, error) {
	fields := strings.FieldsFunc(r.Header.Get("Authorization"), func(c rune) bool { return c == '=' || c == ',' })
	scope, signed := fields[1], fields[3]
	m.verify(r, scope, strings.Split(signed, ";"))
	m.seen = append(m.seen, fmt.Sprintf("%s %s%s by %s, session %q, token %q",
		r.Method, r.URL.Host, r.URL.EscapedPath(), scope, r.Header.Get("X-Amz-S3session-Token"), r.Header.Get("X-Amz-Security-Token")))

	body := "<Result></Result>"
	if r.URL.Query().Has("session") {
		body = `<CreateSessionResult><Credentials><AccessKeyId>session</AccessKeyId><SecretAccessKey>session-secret</SecretAccessKey>
			<SessionToken>session-token</SessionToken><Expiration>2000-01-01T00:05:00Z</Expiration></Credentials></CreateSessionResult>`
	}
	return &http.Response{StatusCode: http.StatusOK, Header: http.Header{}, Body: io.NopCloser(strings.NewReader(body))}, nil
}

// verify has the official signer sign the same headers again.
func (m *expressMock) verify(r *http.Request, scope string, signed []string) {
	again := r.Clone(r.Context())
	for name := range again.Header {
		if !slices.Contains(signed, strings.ToLower(name)) {
			delete(again.Header, name)
		}
	}
	if !slices.Contains(signed, "content-length") {
		again.ContentLength = 0
	}
	key, _, _ := strings.Cut(scope, "/")
	signer := v4.NewSigner(func(o *v4.SignerOptions) { o.DisableURIPathEscaping = true })
	check(m.t, signer.SignHTTP(r.Context(), aws.Credentials{AccessKeyID: key, SecretAccessKey: key + "-secret"},
		again, r.Header.Get("X-Amz-Content-Sha256"), "s3express", expressRegion, time.Now()))
	if got, want := r.Header.Get("Authorization"), again.Header.Get("Authorization"); got != want {
		m.t.Errorf("\n got %s\nwant %s", got, want)
	}
}

func TestDirectoryBucketsAgreeWithTheOfficialSDK(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const key, source = "a b+é", directoryBucket + "/old"
		ctx, ours, theirs := t.Context(), &expressMock{t: t}, &expressMock{t: t}
		done := func(_ any, err error) { t.Helper(); check(t, err) }

		files := s3.New(paws.Config{Region: expressRegion, Credentials: credentials.Static("own", "own-secret", "own-token"), Transport: ours})
		done(files.CreateBucket(ctx, &s3.CreateBucketInput{Bucket: directoryBucket}))
		done(files.PutObject(ctx, &s3.PutObjectInput{Bucket: directoryBucket, Key: key, Body: strings.NewReader("data")}))
		done(files.HeadObject(ctx, &s3.HeadObjectInput{Bucket: directoryBucket, Key: key}))
		done(files.ListObjectsV2(ctx, &s3.ListObjectsV2Input{Bucket: directoryBucket}))
		done(files.CopyObject(ctx, &s3.CopyObjectInput{Bucket: directoryBucket, Key: key, CopySource: source}))
		done(files.ListDirectoryBuckets(ctx, nil))

		name := new(directoryBucket)
		official := awss3.New(awss3.Options{
			Region: expressRegion, Credentials: awscredentials.NewStaticCredentialsProvider("own", "own-secret", "own-token"),
			HTTPClient: &http.Client{Transport: theirs},
		})
		done(official.CreateBucket(ctx, &awss3.CreateBucketInput{Bucket: name}))
		done(official.PutObject(ctx, &awss3.PutObjectInput{Bucket: name, Key: new(key), Body: strings.NewReader("data")}))
		done(official.HeadObject(ctx, &awss3.HeadObjectInput{Bucket: name, Key: new(key)}))
		done(official.ListObjectsV2(ctx, &awss3.ListObjectsV2Input{Bucket: name}))
		done(official.CopyObject(ctx, &awss3.CopyObjectInput{Bucket: name, Key: new(key), CopySource: new(source)}))
		done(official.ListDirectoryBuckets(ctx, nil))

		if len(ours.seen) != 7 || !slices.Equal(ours.seen, theirs.seen) {
			t.Errorf("paws sent\n%s\nand the official SDK\n%s", strings.Join(ours.seen, "\n"), strings.Join(theirs.seen, "\n"))
		}
	})
}
