package custom

import (
	"bytes"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/paws-go/paws/internal/bind"
	"github.com/paws-go/paws/internal/client"
	"github.com/paws-go/paws/internal/scalar"
	"github.com/paws-go/paws/internal/schema"
	"github.com/paws-go/paws/internal/xmlwire"
)

func amendS3(d *schema.Definition) {
	for _, op := range d.Operations {
		takeBytes(op, "SSECustomerKey")
		takeBytes(op, "CopySourceSSECustomerKey")
		// S3 returns whatever Expires header the uploader sent, date or not.
		if expires := op.Output.Member("Expires"); expires != nil && op.Output.Member("ExpiresString") == nil {
			expires.Flags |= schema.Lenient
			op.Output.Members = append(op.Output.Members, &schema.Member{
				Name: "ExpiresString", Shape: &schema.Shape{Name: "ExpiresString", Kind: schema.String},
				Location: schema.InHeader, LocationName: "Expires",
			})
		}
	}
}

func s3Hooks() *client.Hooks {
	return &client.Hooks{BuiltIn: s3BuiltIn, Prepare: prepareS3, Encoded: placeBucket, Received: inspectS3Success, Decoded: decodeListing}
}

// s3BuiltIn chooses path style where a bucket's own host name may not exist.
func s3BuiltIn(c *client.Call, name string) any {
	if name == "AWS::S3::ForcePathStyle" && (c.CustomEndpoint() != "" || c.Operation.Name == "GetBucketLocation") &&
		!strings.HasPrefix(c.Input.Get("Bucket").Text(), "arn:") {
		return true
	}
	return nil
}

// askedForURLEncoding notes that a listing's encoding is ours to undo.
type askedForURLEncoding struct{}

func prepareS3(c *client.Call) error {
	switch c.Operation.Name {
	case "ListObjects", "ListObjectsV2", "ListObjectVersions":
		// XML cannot carry every key, so listings travel percent-encoded.
		if !c.Input.Get("EncodingType").IsSet() {
			c.Notes = askedForURLEncoding{}
			return c.SetInput("EncodingType", "url")
		}
	case "CopyObject", "UploadPartCopy":
		if source := c.Input.Get("CopySource").Text(); source != "" {
			return c.SetInput("CopySource", escapeCopySource(source))
		}
	}
	return nil
}

func escapeCopySource(source string) string {
	version := ""
	if at := strings.LastIndex(source, "?versionId="); at >= 0 {
		source, version = source[:at], source[at:]
	}
	return string(scalar.AppendEscaped(nil, source, true)) + version
}

// placeBucket takes the bucket out of the path, since the endpoint rules have placed it.
func placeBucket(c *client.Call) error {
	c.SendPayloadHash = true
	if strings.HasPrefix(c.Operation.URI, "/{Bucket}") {
		path := c.Request.Path
		if c.Request.Path = ""; strings.Count(path, "/") > 1 {
			c.Request.Path = path[1+strings.IndexByte(path[1:], '/'):]
		}
	}
	return nil
}

// inspectS3Success catches the errors that S3 reports after it has sent status 200.
func inspectS3Success(c *client.Call) error {
	r := &c.Response
	payload := c.Operation.Output.MemberWith(schema.Payload)
	if r.Status != http.StatusOK || len(r.Body) == 0 || (payload != nil && payload.Shape.Kind != schema.Structure) {
		return nil
	}
	var xml xmlwire.Reader
	var root xmlwire.Tag
	if xml.Reset(bytes.TrimSpace(r.Body)); !xml.Root(&root) {
		return nil
	}
	switch string(xml.Name(&root)) {
	case "Error":
		r.Status = http.StatusInternalServerError
	case "LocationConstraint":
		// The root element is the member itself.
		if c.Operation.Name == "GetBucketLocation" && !bytes.Contains(r.Body[len(r.Body)-xml.Remaining():], []byte("<LocationConstraint")) {
			if location := xml.Text(&root); len(location) > 0 {
				return c.Output.Set("LocationConstraint", string(location))
			}
		}
	}
	return nil
}

func decodeListing(c *client.Call) (err error) {
	if _, asked := c.Notes.(askedForURLEncoding); !asked || c.Output.Get("EncodingType").Text() != "url" {
		return nil
	}
	unescape := func(v bind.Value) {
		text, bad := url.QueryUnescape(v.Text())
		if v.SetText(text); bad != nil {
			err = fmt.Errorf("decoding the listing's keys: %w", bad)
		}
	}
	for _, name := range [...]string{"Delimiter", "Prefix", "Marker", "NextMarker", "StartAfter", "KeyMarker", "NextKeyMarker"} {
		unescape(c.Output.Get(name))
	}
	for _, list := range [...][2]string{{"Contents", "Key"}, {"Versions", "Key"}, {"DeleteMarkers", "Key"}, {"CommonPrefixes", "Prefix"}} {
		items := c.Output.Get(list[0])
		for i := range items.Len() {
			unescape(items.Index(i).Get(list[1]))
		}
	}
	return err
}
