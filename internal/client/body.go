package client

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"net/http"
	"strconv"

	"github.com/paws-go/paws/internal/schema"
	"github.com/paws-go/paws/internal/sigv4"
)

func setBody(request *http.Request, body []byte) {
	if request.ContentLength = int64(len(body)); len(body) == 0 {
		request.Body = http.NoBody
		return
	}
	request.GetBody = func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(body)), nil }
	request.Body, _ = request.GetBody()
}

// attachBody gives the request its body. The hash is "" if the signer is to hash Request.Body.
func (c *Call) attachBody(request *http.Request) (payloadHash string, err error) {
	declared, _ := strconv.ParseInt(c.Request.GetHeader("Content-Length"), 10, 64)
	delete(request.Header, "Content-Length")
	if c.Operation.Is(schema.OpUnsignedPayload) {
		payloadHash = sigv4.UnsignedPayload
	}
	seeker, seeks := c.Request.Stream.(io.ReadSeeker)
	if c.Request.Stream != nil && !seeks {
		if c.Request.Body, err = io.ReadAll(c.Request.Stream); err != nil {
			return "", fmt.Errorf("reading the body: %w", err)
		}
	}
	if !seeks {
		setBody(request, c.Request.Body)
		return payloadHash, nil
	}
	hash := sha256.New()
	if request.ContentLength, err = io.Copy(hash, seeker); err == nil {
		_, err = seeker.Seek(-request.ContentLength, io.SeekCurrent)
	}
	if err != nil {
		return "", fmt.Errorf("reading the body: %w", err)
	}
	if declared > 0 && declared != request.ContentLength {
		return "", fmt.Errorf("the body has %d bytes, but its length is given as %d", request.ContentLength, declared)
	}
	if request.Body = io.NopCloser(seeker); request.ContentLength == 0 {
		request.Body = http.NoBody
	}
	if payloadHash == "" {
		payloadHash = hex.EncodeToString(hash.Sum(nil))
	}
	return payloadHash, nil
}
