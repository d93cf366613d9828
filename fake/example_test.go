package fake_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/service/secretsmanager"
)

// Secrets fakes one operation of Secrets Manager.
type Secrets struct{ Values map[string]string }

func (s *Secrets) GetSecretValue(ctx context.Context, in *secretsmanager.GetSecretValueInput) (*secretsmanager.GetSecretValueOutput, error) {
	value, ok := s.Values[in.SecretId]
	if !ok {
		return nil, &secretsmanager.ResourceNotFoundException{Message: "no such secret"}
	}
	return &secretsmanager.GetSecretValueOutput{
		ARN:          fake.RequestFrom(ctx).ARN("secretsmanager", "secret:"+in.SecretId),
		SecretString: value,
	}, nil
}

func Example() {
	ctx := context.Background()
	cloud := fake.New()
	if err := cloud.Register(secretsmanager.Service, &Secrets{Values: map[string]string{"motd": "hello"}}); err != nil {
		log.Fatal(err)
	}
	client := secretsmanager.New(cloud.Config())

	out, err := client.GetSecretValue(ctx, &secretsmanager.GetSecretValueInput{SecretId: "motd"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(out.ARN, out.SecretString)

	_, err = client.GetSecretValue(ctx, &secretsmanager.GetSecretValueInput{SecretId: "other"})
	if missing, ok := errors.AsType[*secretsmanager.ResourceNotFoundException](err); ok {
		fmt.Println(missing.Message)
	}

	_, err = client.ListSecrets(ctx, nil)
	fmt.Println(errors.Is(err, paws.Code("NotImplemented")))
	// Output:
	// arn:aws:secretsmanager:us-east-1:123456789012:secret:motd hello
	// no such secret
	// true
}

func ExampleCloud_Inject() {
	cloud := fake.New()
	err := errors.Join(
		cloud.Register(secretsmanager.Service, &Secrets{Values: map[string]string{"motd": "hello"}}),
		cloud.Inject(fake.Fault{Service: secretsmanager.Service, Operation: "GetSecretValue", Drop: true, Times: 1}),
	)
	if err != nil {
		log.Fatal(err)
	}
	_, err = secretsmanager.New(cloud.Config()).GetSecretValue(context.Background(), &secretsmanager.GetSecretValueInput{SecretId: "motd"})
	for _, call := range cloud.Calls(secretsmanager.Service) {
		fmt.Println(call)
	}
	fmt.Println(err)
	// Output:
	// secretsmanager GetSecretValue dropped
	// secretsmanager GetSecretValue 200
	// <nil>
}
