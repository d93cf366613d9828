package fakedynamodb_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/fake/fakedynamodb"
	"github.com/paws-go/paws/service/dynamodbstreams"
)

type stream struct {
	world
	arn string
}

func newStream(t *testing.T, db *fakedynamodb.Fake, view string) stream {
	w := newWorld(t, db)
	w.want("UpdateTable", `'StreamSpecification':{'StreamEnabled':true,'StreamViewType':'`+view+`'}`, ``)
	return stream{w, must(w.streams.ListStreams(t.Context(), nil)).Streams[0].StreamArn}
}

func (s stream) put(p string, x int64) {
	s.want("PutItem", fmt.Sprintf(`'Item':{'p':{'S':'%s'},'s':{'N':'1'},'x':{'N':'%d'}}`, p, x), ``)
}

func (s stream) shards() []dynamodbstreams.Shard {
	return must(s.streams.DescribeStream(s.Context(), &dynamodbstreams.DescribeStreamInput{StreamArn: s.arn})).StreamDescription.Shards
}

func (s stream) iterator(shard string, kind dynamodbstreams.ShardIteratorType, number *string) (string, error) {
	out, err := s.streams.GetShardIterator(s.Context(), &dynamodbstreams.GetShardIteratorInput{StreamArn: s.arn, ShardId: shard, ShardIteratorType: kind, SequenceNumber: number})
	if err != nil {
		return "", err
	}
	return out.ShardIterator, nil
}

func (s stream) read(iterator string) (*dynamodbstreams.GetRecordsOutput, error) {
	return s.streams.GetRecords(s.Context(), &dynamodbstreams.GetRecordsInput{ShardIterator: iterator})
}

func (s stream) all(shard string) *dynamodbstreams.GetRecordsOutput {
	return must(s.read(must(s.iterator(shard, "TRIM_HORIZON", nil))))
}

func summary(out *dynamodbstreams.GetRecordsOutput) string {
	var parts []string
	for _, r := range out.Records {
		parts = append(parts, fmt.Sprintf("%s %s %s>%s", r.EventName, r.Dynamodb.Keys["p"].S(), r.Dynamodb.OldImage["x"].N(), r.Dynamodb.NewImage["x"].N()))
	}
	return strings.Join(parts, ", ")
}

func TestViewTypes(t *testing.T) {
	for view, want := range map[string]string{
		"KEYS_ONLY":          "INSERT a >, MODIFY a >, REMOVE a >",
		"NEW_IMAGE":          "INSERT a >1, MODIFY a >2, REMOVE a >",
		"OLD_IMAGE":          "INSERT a >, MODIFY a 1>, REMOVE a 2>",
		"NEW_AND_OLD_IMAGES": "INSERT a >1, MODIFY a 1>2, REMOVE a 2>",
	} {
		s := newStream(t, fakedynamodb.New(), view)
		s.put("a", 1)
		s.put("a", 1) // changes nothing
		s.put("a", 2)
		s.want("DeleteItem", key, ``)
		s.want("DeleteItem", key, ``)
		if got := summary(s.all(s.shards()[0].ShardId)); got != want {
			t.Errorf("%s: got %s", view, got)
		}
	}
}

func TestIteratorsAndExpiry(t *testing.T) {
	s := newStream(t, fakedynamodb.New(), "NEW_IMAGE")
	s.put("a", 1)
	s.put("b", 2)
	shard := s.shards()[0].ShardId
	second, latest := &s.all(shard).Records[1].Dynamodb.SequenceNumber, must(s.iterator(shard, "LATEST", nil))
	s.put("c", 3)
	for iterator, want := range map[string]string{
		latest: "INSERT c >3",
		must(s.iterator(shard, "AFTER_SEQUENCE_NUMBER", second)): "INSERT c >3",
		must(s.iterator(shard, "AT_SEQUENCE_NUMBER", second)):    "INSERT b >2, INSERT c >3",
	} {
		if out := must(s.read(iterator)); summary(out) != want || out.NextShardIterator == "" {
			t.Errorf("got %s, want %s", summary(out), want)
		}
	}
	s.cloud.Clock().Advance(16 * time.Minute)
	if _, err := s.read(latest); !errors.Is(err, paws.Code("ExpiredIteratorException")) {
		t.Errorf("got %v", err)
	}
	s.cloud.Clock().Advance(24 * time.Hour)
	if _, err := s.iterator(shard, "AT_SEQUENCE_NUMBER", second); !errors.Is(err, paws.Code("TrimmedDataAccessException")) {
		t.Errorf("got %v", err)
	}
	if out, shards := s.all(shard), s.shards(); len(out.Records) != 0 || out.NextShardIterator != "" || shards[1].ParentShardId != shard {
		t.Errorf("got %+v of %+v", out, shards)
	}
	s.want("DeleteTable", ``, ``)
	s.cloud.Clock().Advance(25 * time.Hour)
	if out := must(s.streams.ListStreams(t.Context(), nil)); len(out.Streams) != 0 {
		t.Errorf("got %v", out.Streams)
	}
}

func TestSplitKeepsEachKeyInOrder(t *testing.T) {
	db := &fakedynamodb.Fake{Shards: 2}
	s := newStream(t, db, "NEW_IMAGE")
	for round := range int64(3) {
		for p := range 20 {
			s.put(fmt.Sprint(p), round)
		}
		if err := db.SplitShards("books"); err != nil {
			t.Fatal(err)
		}
	}
	values, lastShard := map[string][]string{}, map[string]string{}
	for _, shard := range s.shards() {
		for _, r := range s.all(shard.ShardId).Records {
			p := r.Dynamodb.Keys["p"].S()
			if lastShard[p] != shard.ParentShardId {
				t.Errorf("%s moved to a shard that is not a child of its last", p)
			}
			values[p], lastShard[p] = append(values[p], r.Dynamodb.NewImage["x"].N()), shard.ShardId
		}
	}
	for p := range 20 {
		if got := values[fmt.Sprint(p)]; !slices.Equal(got, []string{"0", "1", "2"}) {
			t.Errorf("%d has %v", p, got)
		}
	}
	filter := &dynamodbstreams.ShardFilter{Type: "CHILD_SHARDS", ShardId: &s.shards()[0].ShardId}
	if out := must(s.streams.DescribeStream(t.Context(), &dynamodbstreams.DescribeStreamInput{StreamArn: s.arn, ShardFilter: filter})); len(out.StreamDescription.Shards) != 2 {
		t.Errorf("got %v", out.StreamDescription.Shards)
	}
}

func TestTimeToLive(t *testing.T) {
	s := newStream(t, fakedynamodb.New(), "KEYS_ONLY")
	now := s.cloud.Clock().Now().Unix()
	s.put("soon", now+60)
	s.want("UpdateTimeToLive", `'TimeToLiveSpecification':{'Enabled':true,'AttributeName':'x'}`, ``)
	s.want("DescribeTimeToLive", ``, `'TimeToLiveDescription':{'TimeToLiveStatus':'ENABLED','AttributeName':'x'}`)
	s.put("ancient", 1)
	s.put("renewed", now+60)
	s.put("renewed", now+3600)
	s.want("Scan", ``, `'Count':3`)
	s.cloud.Clock().Advance(2 * time.Minute)
	out := s.all(s.shards()[0].ShardId)
	if last := out.Records[len(out.Records)-1]; !strings.HasSuffix(summary(out), "renewed >, REMOVE soon >") || last.UserIdentity.PrincipalId != "dynamodb.amazonaws.com" {
		t.Errorf("got %s", summary(out))
	}
	s.want("Scan", ``, `'Count':2`)
}
