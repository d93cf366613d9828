package main

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/paws-go/paws/internal/gen"
	"github.com/paws-go/paws/internal/gen/partitions"
)

// A step returns generated files by their path from the top of the checkout.
type step struct {
	name  string
	files func(job) (map[string][]byte, error)
}

var steps = []step{
	{"partitions", partitionFiles},
	{"services", serviceFiles},
	{"signon", signonFiles},
	{"resources", resourceFiles},
}

func partitionFiles(j job) (map[string][]byte, error) {
	data, err := os.ReadFile(filepath.Join(j.models, "partitions.json"))
	if err != nil {
		return nil, err
	}
	source, err := partitions.PartitionsSource(data)
	return map[string][]byte{partitions.Path: source}, err
}

// packageFiles generates packages into the folder options.Out.
func packageFiles(options gen.Options) ([]gen.Package, map[string][]byte, error) {
	packages, err := gen.Generate(options)
	files := map[string][]byte{}
	for name, data := range gen.Files(packages) {
		files[path.Join(options.Out, name)] = data
	}
	return packages, files, err
}

// typedServices are those whose Go code is committed while the generator is changing.
var typedServices = strings.Fields(`bedrockruntime cloudformation cloudfront cloudwatch cloudwatchlogs dsql dynamodb dynamodbstreams
	ec2 ecs glacier iam kinesis kinesisvideo kinesisvideoarchivedmedia lambda polly rds route53 s3 secretsmanager sns sqs sts`)

func serviceFiles(j job) (map[string][]byte, error) {
	packages, files, err := packageFiles(gen.Options{Models: j.models, Out: "service"})
	if err != nil {
		return nil, err
	}
	for _, p := range packages {
		for _, change := range p.Changes {
			fmt.Fprintf(j.report, "%s: %s\n", p.Definition.Name, change)
		}
	}
	for name := range files {
		if strings.HasSuffix(name, ".go") && !slices.Contains(typedServices, path.Base(path.Dir(name))) {
			delete(files, name)
		}
	}
	if files["service/index_gen.go"], err = gen.Index(packages); err != nil {
		return nil, err
	}
	packages = slices.DeleteFunc(packages, func(p gen.Package) bool { return !slices.Contains(typedServices, p.Definition.Name) })
	files["internal/conformance/typed/typed_gen_test.go"], err = gen.TypedSuite(packages)
	return files, err
}
