package s3

import (
	"errors"
	"net/http"

	"github.com/paws-go/paws"
)

// IsNotFound reports whether err says that the object, version or bucket does
// not exist. It serves GetObject and HeadObject alike, although the answer to a
// HEAD has no body, and so no code such as [NoSuchKey].
//
// S3 answers AccessDenied instead to a caller who may not list the bucket.
func IsNotFound(err error) bool {
	for {
		failed, ok := errors.AsType[*paws.Error](err)
		if !ok {
			return false
		}
		switch failed.Code {
		case "NoSuchKey", "NoSuchVersion", "NoSuchBucket", "NotFound":
			return true
		case "":
			// A directory bucket is missed by the call that opens its session.
			if inner, ok := errors.AsType[*paws.Error](failed.Err); !ok || inner.Service != failed.Service {
				return false
			}
			err = failed.Err
		default:
			return failed.Code == "404" && failed.Status == http.StatusNotFound && failed.Service == "s3"
		}
	}
}
