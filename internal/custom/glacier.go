package custom

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"

	"github.com/paws-go/paws/internal/client"
)

func glacierHooks() *client.Hooks {
	return &client.Hooks{
		Prepare: func(c *client.Call) error {
			if c.Operation.Input.Member("accountId") != nil && c.Input.Get("accountId").Text() == "" {
				return c.SetInput("accountId", "-") // the caller's own account
			}
			return nil
		},
		Encoded: func(c *client.Call) error {
			c.Request.SetHeader("X-Amz-Glacier-Version", c.Service.APIVersion)
			if c.Operation.Name != "UploadArchive" && c.Operation.Name != "UploadMultipartPart" {
				return nil
			}
			c.SendPayloadHash = true
			return addTreeHash(c)
		},
	}
}

func addTreeHash(c *client.Call) error {
	const header = "X-Amz-Sha256-Tree-Hash"
	if c.Request.GetHeader(header) != "" {
		return nil
	}
	var body io.ReadSeeker = bytes.NewReader(nil)
	if stream := c.Request.Stream; stream != nil {
		var seeks bool
		if body, seeks = stream.(io.ReadSeeker); !seeks {
			data, err := io.ReadAll(stream)
			if err != nil {
				return fmt.Errorf("reading the body: %w", err)
			}
			body = bytes.NewReader(data)
			c.Request.Stream = body
		}
	}
	sum, length, err := treeHash(body)
	if err == nil {
		_, err = body.Seek(-length, io.SeekCurrent)
	}
	if err != nil {
		return fmt.Errorf("reading the body: %w", err)
	}
	c.Request.SetHeader(header, hex.EncodeToString(sum))
	return nil
}

// treeHash hashes each MiB, then pairs of hashes upwards; an odd one is carried as it is.
func treeHash(body io.Reader) (sum []byte, length int64, err error) {
	var level [][]byte
	for err == nil {
		leaf := sha256.New()
		var n int64
		if n, err = io.CopyN(leaf, body, 1<<20); n > 0 || len(level) == 0 {
			level, length = append(level, leaf.Sum(nil)), length+n
		}
	}
	if !errors.Is(err, io.EOF) {
		return nil, 0, err
	}
	for len(level) > 1 {
		var parents [][]byte
		for ; len(level) > 1; level = level[2:] {
			parent := sha256.Sum256(append(level[0], level[1]...))
			parents = append(parents, parent[:])
		}
		level = append(parents, level...)
	}
	return level[0], length, nil
}
