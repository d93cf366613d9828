// Package s3url splits and joins the ways in which S3 objects are named.
package s3url

import "strings"

// Split divides "bucket/key". The bucket may be an access point's ARN, which has slashes of its own.
func Split(path string) (bucket, key string) {
	start := 0
	if strings.HasPrefix(path, "arn:") {
		if at := strings.Index(path, "accesspoint"); at >= 0 {
			start = min(at+len("accesspoint/"), len(path))
		}
	}
	end := strings.IndexByte(path[start:], '/')
	if end < 0 {
		return path, ""
	}
	return path[:start+end], path[start+end+1:]
}

const versionMark = "?versionId="

// CopySource returns the CopySource, not yet escaped, of an object's current version.
func CopySource(bucket, key string) string {
	if strings.Contains(key, versionMark) {
		key += versionMark // an empty id, so that the key's own text is not taken for one
	}
	if strings.HasPrefix(bucket, "arn:") {
		return bucket + "/object/" + key
	}
	return bucket + "/" + key
}

// ParseCopySource reads a CopySource that is not escaped.
func ParseCopySource(source string) (bucket, key string, version *string) {
	if at := strings.LastIndex(source, versionMark); at >= 0 {
		if id := source[at+len(versionMark):]; id != "" {
			version = &id
		}
		source = source[:at]
	}
	if bucket, key = Split(strings.TrimPrefix(source, "/")); strings.HasPrefix(bucket, "arn:") {
		key = strings.TrimPrefix(key, "object/")
	}
	return bucket, key, version
}
