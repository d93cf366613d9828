package config_test

import (
	"net/http"
	"testing"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/config"
	"github.com/paws-go/paws/dynamic"
)

// addressOf returns where a call goes, without sending it anywhere.
func addressOf(t *testing.T, service, operation string, input map[string]any, options ...paws.Option) string {
	t.Helper()
	cfg, r := loadWith(t, status(http.StatusBadRequest), options...)
	client, err := dynamic.New(cfg, service)
	if err == nil {
		_, err = client.Call(t.Context(), operation, input)
	}
	if len(r.seen()) == 0 {
		t.Fatal(err)
	}
	return r.seen()[0].URL.Scheme + "://" + r.seen()[0].URL.Host
}

func TestEndpointURLSuite(t *testing.T) {
	var file struct {
		TestSuites []struct {
			Profiles, Environments map[string]vars
			Services               map[string]map[string]vars
			ClientConfigs          map[string]struct {
				URL    string `json:"endpoint_url"`
				Ignore bool   `json:"ignore_configured_endpoint_urls"`
			} `json:"client_configs"`
			EndpointURLTests []struct {
				Name, Profile, Environment, Service string
				ClientConfig                        string `json:"client_config"`
				Output                              struct{ EndpointURL string }
			}
		}
	}
	readSuite(t, "endpoint-url-tests.json", &file)
	for _, suite := range file.TestSuites {
		services := map[string]vars{}
		for name, section := range suite.Services {
			services[name] = vars{}
			for service, nested := range section {
				services[name][service] = "\n  endpoint_url = " + nested["endpoint_url"]
			}
		}
		for _, c := range suite.EndpointURLTests {
			t.Run(c.Name, func(t *testing.T) {
				setUp(t, suite.Environments[c.Environment], vars{"config": sections("profile", suite.Profiles) + sections("services", services)})
				code := suite.ClientConfigs[c.ClientConfig]
				options := []paws.Option{paws.WithProfile(c.Profile), paws.WithEndpoint(code.URL)}
				if code.Ignore {
					options = append(options, config.WithConfiguredEndpoints(false))
				}
				operation := map[string]string{"s3": "ListBuckets", "dynamodb": "ListTables"}[c.Service]
				if got := addressOf(t, c.Service, operation, nil, options...); got != c.Output.EndpointURL {
					t.Errorf("got %s, want %s", got, c.Output.EndpointURL)
				}
			})
		}
	}
}

func TestSettingsReachTheEndpoint(t *testing.T) {
	calls := map[string]struct {
		operation string
		input     map[string]any
	}{
		"s3": {"HeadBucket", map[string]any{"Bucket": "bucket"}}, "sts": {"GetCallerIdentity", nil}, "cloudwatchlogs": {"DescribeLogGroups", nil},
	}
	const dualS3 = "s3 =\n use_dualstack_endpoint = true"
	for _, c := range []struct {
		service, text string
		option        paws.Option
		want          string
	}{
		{"s3", "s3 =\n addressing_style = path", nil, "https://s3.us-west-2.amazonaws.com"},
		{"s3", "s3 =\n use_accelerate_endpoint = true", nil, "https://bucket.s3-accelerate.amazonaws.com"},
		{"s3", "endpoint_url = http://store.test", nil, "http://store.test"},
		{"s3", "endpoint_url = http://store.test\ns3 =\n addressing_style = virtual", nil, "http://bucket.store.test"},
		{"s3", "s3_us_east_1_regional_endpoint = legacy", paws.WithRegion("us-east-1"), "https://bucket.s3.amazonaws.com"},
		{"s3", "s3_us_east_1_regional_endpoint = regional", paws.WithRegion("us-east-1"), "https://bucket.s3.us-east-1.amazonaws.com"},
		{"s3", "defaults_mode = standard", paws.WithRegion("us-east-1"), "https://bucket.s3.us-east-1.amazonaws.com"},
		{"s3", dualS3, nil, "https://bucket.s3.dualstack.us-west-2.amazonaws.com"},
		{"s3", dualS3, paws.WithDualStack(false), "https://bucket.s3.us-west-2.amazonaws.com"},
		{"sts", dualS3, nil, "https://sts.us-west-2.amazonaws.com"},
		{"sts", "sts_regional_endpoints = legacy", nil, "https://sts.amazonaws.com"},
		{"sts", "use_fips_endpoint = true", nil, "https://sts-fips.us-west-2.amazonaws.com"},
		{"cloudwatchlogs", "services = s\n[services s]\ncloudwatch_logs =\n endpoint_url = http://logs.test", nil, "http://logs.test"},
	} {
		setUp(t, nil, vars{"config": "[default]\nregion = us-west-2\n" + keyLines("key") + c.text})
		if got := addressOf(t, c.service, calls[c.service].operation, calls[c.service].input, c.option); got != c.want {
			t.Errorf("%q: got %s, want %s", c.text, got, c.want)
		}
	}
}
