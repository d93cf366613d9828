package dynamo

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
)

const tokenVersion = 1

// position is how far a scan or query has come. Its JSON, in base64, is the resume token.
type position struct {
	Version int `json:"v"`
	source
	Progress map[int]segmentPosition `json:"progress"`
}

// source is what a token may only be used with.
type source struct {
	Operation  string `json:"operation"`
	Table      string `json:"table"`
	Index      string `json:"index,omitempty"`
	Segments   int    `json:"segments"`
	Descending bool   `json:"descending,omitempty"`
}

type segmentPosition struct {
	After attributes `json:"after,omitempty"`
	Done  bool       `json:"done,omitempty"`
}

func (s source) String() string {
	return fmt.Sprintf("%s of table %q (index %q, segments %d, descending %t)", s.Operation, s.Table, s.Index, s.Segments, s.Descending)
}

func parsePosition(token string, want source) (*position, error) {
	p := &position{Version: tokenVersion, source: want}
	if token != "" {
		*p = position{}
		text, err := base64.RawURLEncoding.DecodeString(token)
		if err != nil || json.Unmarshal(text, p) != nil || p.Version == 0 {
			return nil, errors.New("dynamo: the resume token is damaged, or did not come from Checkpoint")
		}
	}
	switch {
	case p.Version != tokenVersion:
		return nil, fmt.Errorf("dynamo: the resume token has version %d, which needs a newer paws", p.Version)
	case p.source != want:
		return nil, fmt.Errorf("dynamo: the resume token is for a %v, but this is a %v", p.source, want)
	case p.Progress == nil:
		p.Progress = map[int]segmentPosition{}
	}
	return p, nil
}

func (p *position) token() (string, error) {
	text, err := json.Marshal(p)
	return base64.RawURLEncoding.EncodeToString(text), err
}
