package fakests_test

import (
	"encoding/base64"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/credentials"
	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/fake/fakests"
	"github.com/paws-go/paws/service/sts"
)

const role = "arn:aws:iam::111122223333:role/team/deploy"

func start(t *testing.T, f *fakests.Fake) (*fake.Cloud, *sts.Client) {
	cloud := fake.New()
	if err := cloud.Register(sts.Service, f); err != nil {
		t.Fatal(err)
	}
	return cloud, sts.New(cloud.Config(), paws.WithMaxAttempts(1))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func errOf[T any](_ T, err error) error { return err }

func as(c *sts.Credentials) paws.Option {
	return paws.WithCredentials(credentials.Static(c.AccessKeyId, c.SecretAccessKey, c.SessionToken))
}

func wantCode(t *testing.T, err error, code string) {
	t.Helper()
	if (code == "" && err != nil) || (code != "" && !errors.Is(err, paws.Code(code))) {
		t.Errorf("got the error %v, want %q", err, code)
	}
}

func TestSessions(t *testing.T) {
	cloud, client := start(t, fakests.New())
	ctx := t.Context()
	assumed := must(client.AssumeRole(ctx, &sts.AssumeRoleInput{RoleArn: role, RoleSessionName: "ci"})).Credentials
	session := must(client.GetSessionToken(ctx, nil)).Credentials
	federated := must(client.GetFederationToken(ctx, &sts.GetFederationTokenInput{Name: "bob"})).Credentials
	for arn, keys := range map[string]*sts.Credentials{
		"arn:aws:sts::111122223333:assumed-role/deploy/ci": assumed,
		"arn:aws:iam::123456789012:user/fake":              session,
		"arn:aws:sts::123456789012:federated-user/bob":     federated,
	} {
		who := must(client.GetCallerIdentity(ctx, nil, as(keys)))
		owner := must(client.GetAccessKeyInfo(ctx, &sts.GetAccessKeyInfoInput{AccessKeyId: keys.AccessKeyId}))
		if who.Arn != arn || who.Account != arn[13:25] || owner.Account != who.Account || len(keys.AccessKeyId) != 20 {
			t.Errorf("%s is %+v of %+v, want %s", keys.AccessKeyId, who, owner, arn)
		}
		wantCode(t, errOf(client.GetSessionToken(ctx, nil, as(keys))), "AccessDenied")
	}
	wantCode(t, errOf(client.GetCallerIdentity(ctx, nil, as(&sts.Credentials{AccessKeyId: assumed.AccessKeyId, SecretAccessKey: "s"}))), "InvalidClientTokenId")
	cloud.Clock().Advance(time.Hour)
	wantCode(t, errOf(client.GetCallerIdentity(ctx, nil, as(assumed))), "ExpiredToken")
	wantCode(t, errOf(client.GetCallerIdentity(ctx, nil, as(session))), "")
}

func TestRoleTerms(t *testing.T) {
	_, client := start(t, &fakests.Fake{Roles: map[string]fakests.Role{role: {ExternalID: "ours", TokenCode: "123456", MaxSessionDuration: 2 * time.Hour}}})
	right := sts.AssumeRoleInput{RoleArn: role, RoleSessionName: "ci", ExternalId: new("ours"), SerialNumber: new("GAHT12345678"), TokenCode: new("123456")}
	first := right
	first.SourceIdentity, first.Tags, first.TransitiveTagKeys = new("ann"), []sts.Tag{{Key: "Team", Value: "a"}}, []string{"team"}
	chained := as(must(client.AssumeRole(t.Context(), &first)).Credentials)
	if got := must(client.AssumeRole(t.Context(), &right, chained)).SourceIdentity; got != "ann" {
		t.Errorf("the source identity is %q down the chain", got)
	}
	for i, tc := range []struct {
		code   string
		change func(*sts.AssumeRoleInput)
		caller paws.Option
	}{
		{"", func(in *sts.AssumeRoleInput) { in.DurationSeconds = new(7200) }, nil},
		{"ValidationError", func(in *sts.AssumeRoleInput) { in.DurationSeconds = new(7201) }, nil},
		{"ValidationError", func(in *sts.AssumeRoleInput) { in.DurationSeconds = new(3601) }, chained},
		{"ValidationError", func(in *sts.AssumeRoleInput) { in.SourceIdentity = new("bob") }, chained},
		{"ValidationError", func(in *sts.AssumeRoleInput) { in.RoleSessionName = "a b" }, nil},
		{"ValidationError", func(in *sts.AssumeRoleInput) { in.RoleArn = "arn:aws:iam::111122223333:user/x" }, nil},
		{"InvalidParameterValue", func(in *sts.AssumeRoleInput) { in.Tags = first.Tags }, chained},
		{"InvalidParameterValue", func(in *sts.AssumeRoleInput) { in.TransitiveTagKeys = []string{"x"} }, nil},
		{"AccessDenied", func(in *sts.AssumeRoleInput) { in.RoleArn += "2" }, nil},
		{"AccessDenied", func(in *sts.AssumeRoleInput) { in.ExternalId = nil }, nil},
		{"AccessDenied", func(in *sts.AssumeRoleInput) { in.TokenCode = new("654321") }, nil},
		{"NotImplemented", func(in *sts.AssumeRoleInput) { in.Policy = new("{}") }, nil},
		{"NotImplemented", func(in *sts.AssumeRoleInput) { in.PolicyArns = []sts.PolicyDescriptorType{{Arn: new(in.RoleArn)}} }, nil},
		{"", func(in *sts.AssumeRoleInput) { in.PolicyArns = []sts.PolicyDescriptorType{} }, nil},
	} {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			in := right
			tc.change(&in)
			wantCode(t, errOf(client.AssumeRole(t.Context(), &in, tc.caller)), tc.code)
		})
	}
}

func TestWebIdentity(t *testing.T) {
	cloud, client := start(t, fakests.New())
	claims := fmt.Appendf(nil, `{"sub":"repo:x","iss":"https://issuer.test","aud":["sts"],"exp":%d}`, time.Now().Unix()+300)
	in := &sts.AssumeRoleWithWebIdentityInput{RoleArn: role, RoleSessionName: "ci", WebIdentityToken: "e30." + base64.RawURLEncoding.EncodeToString(claims) + ".x"}
	if out := must(client.AssumeRoleWithWebIdentity(t.Context(), in)); out.SubjectFromWebIdentityToken != "repo:x" || out.Audience != "sts" || out.Provider != "https://issuer.test" {
		t.Errorf("got %+v", out)
	}
	cloud.Clock().Advance(5 * time.Minute)
	wantCode(t, errOf(client.AssumeRoleWithWebIdentity(t.Context(), in)), "ExpiredTokenException")
	in.WebIdentityToken = "opaque"
	wantCode(t, errOf(client.AssumeRoleWithWebIdentity(t.Context(), in)), "")
}
