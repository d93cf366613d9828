package s3_test

import (
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/aws/aws-sdk-go-v2/aws"
	awscredentials "github.com/aws/aws-sdk-go-v2/credentials"
	awss3 "github.com/aws/aws-sdk-go-v2/service/s3"

	"github.com/paws-go/paws/interop/internal/peer"
	"github.com/paws-go/paws/service/s3"
)

const bucket = "bucket"

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T { check(err); return value }

func same(t testing.TB, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("\n got %.2000s\nwant %.2000s", fmt.Sprint(got), fmt.Sprint(want))
	}
}

// withBucket returns a client for the endpoint, where it makes the bucket.
func withBucket(t testing.TB, endpoint string) *s3.Client {
	client := s3.New(peer.Config(t, endpoint))
	must(client.CreateBucket(t.Context(), &s3.CreateBucketInput{Bucket: bucket}))
	return client
}

func officialClient(endpoint string, transport http.RoundTripper, pathStyle bool) *awss3.Client {
	return awss3.New(awss3.Options{
		Region: peer.Region, BaseEndpoint: &endpoint, UsePathStyle: pathStyle, HTTPClient: peer.OfficialHTTP(transport),
		Credentials:                awscredentials.NewStaticCredentialsProvider(peer.AccessKey, peer.SecretKey, ""),
		RequestChecksumCalculation: aws.RequestChecksumCalculationWhenSupported, ResponseChecksumValidation: aws.ResponseChecksumValidationWhenSupported,
	})
}

func noise(seed int, size int64) io.Reader {
	return io.LimitReader(rand.NewChaCha8([32]byte{byte(seed), byte(seed >> 8)}), size)
}

func writeFile(path string, data io.Reader) string {
	check(os.MkdirAll(filepath.Dir(path), 0o777))
	file := must(os.Create(path))
	must(io.Copy(file, data))
	check(file.Close())
	return path
}

func digest(r io.ReadCloser) string {
	defer r.Close()
	hash := sha256.New()
	size := must(io.Copy(hash, r))
	return fmt.Sprintf("%d:%.8x", size, hash.Sum(nil))
}

// digests describes each file under a folder.
func digests(dir string) map[string]string {
	found, tree := map[string]string{}, os.DirFS(dir)
	check(fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			found[name] = digest(must(tree.Open(name)))
		}
		return err
	}))
	return found
}
