package paws_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/fake/fakesqs"
	"github.com/paws-go/paws/service/sqs"
)

func ExamplePager() {
	ctx, cloud := context.Background(), fake.New()
	if err := cloud.Register(sqs.Service, fakesqs.New()); err != nil {
		log.Fatal(err)
	}
	client := sqs.New(cloud.Config())
	for _, name := range []string{"a", "b", "c", "d", "e"} {
		if _, err := client.CreateQueue(ctx, &sqs.CreateQueueInput{QueueName: name}); err != nil {
			log.Fatal(err)
		}
	}

	pager := client.ListQueuesPager(nil, paws.WithPageSize(2), paws.WithMaxItems(3))
	for url, err := range pager.Items(ctx) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(url[len(url)-1:])
	}

	rest, err := client.ListQueuesPager(nil, paws.WithPageSize(2), paws.WithStartingToken(pager.ResumeToken())).Collect(ctx)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(rest.QueueUrls), "more")
	// Output:
	// a
	// b
	// c
	// 2 more
}

func ExampleWaitUntil() {
	backlog := 3
	err := paws.WaitUntil(context.Background(), func(context.Context) (state string, done bool, err error) {
		backlog--
		return fmt.Sprint(backlog, " left"), backlog == 0, nil
	}, paws.WithWaitDelay(time.Millisecond, 0), paws.WithWaitProgress(func(p paws.WaitProgress) { fmt.Println(p.State) }))
	fmt.Println(err)
	// Output:
	// 2 left
	// 1 left
	// <nil>
}
