package main

import (
	"context"
	"errors"
	"io"
	"net/http/httptest"
	"strings"
	"time"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/credentials"
	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/service/kinesisvideo"
	archive "github.com/paws-go/paws/service/kinesisvideoarchivedmedia"
)

// startMock runs two servers, so that the media can be reached only at the address that the first one gives.
func startMock() (config paws.Config, stop func(), err error) {
	controlCloud, dataCloud := fake.New(), fake.New()
	control, data := httptest.NewServer(controlCloud), httptest.NewServer(dataCloud)
	stop = func() {
		control.Close()
		data.Close()
	}
	if err := errors.Join(controlCloud.Register(kinesisvideo.Service, directory{data.URL}), dataCloud.Register(archive.Service, recording{})); err != nil {
		stop()
		return config, nil, err
	}
	return paws.Config{
		Region: "us-east-1", Credentials: credentials.Static("dummy", "dummy", ""),
		Endpoint: control.URL, Transport: control.Client().Transport,
	}, stop, nil
}

type directory struct{ dataURL string }

func (d directory) GetDataEndpoint(context.Context, *kinesisvideo.GetDataEndpointInput) (*kinesisvideo.GetDataEndpointOutput, error) {
	return &kinesisvideo.GetDataEndpointOutput{DataEndpoint: d.dataURL}, nil
}

// recording has two fragments, one on each page.
type recording struct{}

func (recording) ListFragments(_ context.Context, in *archive.ListFragmentsInput) (*archive.ListFragmentsOutput, error) {
	end := in.FragmentSelector.TimestampRange.EndTimestamp
	if in.NextToken == nil {
		return &archive.ListFragmentsOutput{Fragments: []archive.Fragment{{FragmentNumber: "902", ServerTimestamp: end}}, NextToken: "more"}, nil
	}
	return &archive.ListFragmentsOutput{Fragments: []archive.Fragment{{FragmentNumber: "901", ServerTimestamp: end.Add(-time.Minute)}}}, nil
}

func (recording) GetMediaForFragmentList(_ context.Context, in *archive.GetMediaForFragmentListInput) (*archive.GetMediaForFragmentListOutput, error) {
	video := strings.NewReader(strings.Repeat("\x00", 4096*len(in.Fragments)))
	return &archive.GetMediaForFragmentListOutput{ContentType: "video/webm", Payload: io.NopCloser(video)}, nil
}

func (recording) GetHLSStreamingSessionURL(_ context.Context, in *archive.GetHLSStreamingSessionURLInput) (*archive.GetHLSStreamingSessionURLOutput, error) {
	return &archive.GetHLSStreamingSessionURLOutput{HLSStreamingSessionURL: "https://video.example/" + *in.StreamName + ".m3u8"}, nil
}
