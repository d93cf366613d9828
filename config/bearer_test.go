package config_test

import (
	"bytes"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/dynamic"
)

func TestBearerTokensReachTheirServices(t *testing.T) {
	setUp(t, vars{"AWS_BEARER_TOKEN_BEDROCK": "api-key"}, vars{"config": ssoProfile, tokenFile("Zoë's Corp"): tokenJSON(time.Hour)})
	for _, c := range []struct{ service, operation, want string }{
		{"bedrock", "ListFoundationModels", "Bearer api-key"},
		{"codecatalyst", "ListSpaces", "Bearer cached"},
		{"sts", "GetCallerIdentity", "AWS4-HMAC-SHA256 Credential=cached>123:Dev/"},
	} {
		cfg, r := loadWith(t, awsMock)
		client, err := dynamic.New(cfg, c.service)
		if err == nil {
			_, err = client.Call(t.Context(), c.operation, nil)
		}
		if seen := r.seen(); len(seen) == 0 || !strings.HasPrefix(seen[len(seen)-1].Header.Get("Authorization"), c.want) {
			t.Errorf("%s: got %v after %v", c.service, err, seen)
		}
	}
}

func TestFetchingCredentialsLogsNoSecret(t *testing.T) {
	const chained = "[profile role]\nsource_profile = default\nrole_arn = " + roleARN + "\n"
	setUp(t, nil, vars{"config": ssoProfile + chained, tokenFile("Zoë's Corp"): tokenJSON(-time.Hour)})
	var log bytes.Buffer
	cfg, _ := loadWith(t, awsMock, paws.WithProfile("role"), paws.WithLogger(slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))))
	if got := retrieve(t, cfg); got.AccessKeyID != "renewed>123:Dev>r" {
		t.Errorf("got %v", got)
	}
	// The mock's key ids, which are not secret, start with the SSO token.
	text := strings.ReplaceAll(log.String(), "renewed>", "")
	if !strings.Contains(text, "GetRoleCredentials") || strings.Contains(text, "hunter2") || strings.Contains(text, "renewed") {
		t.Error(text)
	}
}
