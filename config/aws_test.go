package config_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/paws-go/paws"
)

// stsMock grants keys whose id shows the chain behind them: "base>RoleB>RoleA".
func stsMock(life time.Duration) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		arn := r.FormValue("RoleArn")
		id := signer(r) + r.FormValue("WebIdentityToken") + ">" + arn[strings.LastIndex(arn, "/")+1:]
		fmt.Fprintf(w, `<%[1]sResponse><%[1]sResult><Credentials><AccessKeyId>%s</AccessKeyId><SecretAccessKey>hunter2</SecretAccessKey>`+
			`<SessionToken>token</SessionToken><Expiration>%s</Expiration></Credentials><AssumedRoleUser><AssumedRoleId>id</AssumedRoleId>`+
			`<Arn>arn:aws:sts::999:assumed-role/r/s</Arn></AssumedRoleUser></%[1]sResult></%[1]sResponse>`,
			r.FormValue("Action"), id, time.Now().Add(life).UTC().Format(time.RFC3339))
	}
}

// signer returns the access key id that signed a request, if one did.
func signer(r *http.Request) string {
	_, scope, _ := strings.Cut(r.Header.Get("Authorization"), "Credential=")
	id, _, _ := strings.Cut(scope, "/")
	return id
}

// awsMock stands for STS, the SSO portal, its OIDC service and the metadata service.
func awsMock(w http.ResponseWriter, r *http.Request) {
	switch {
	case r.URL.Path == "/federation/credentials":
		fmt.Fprintf(w, `{"roleCredentials":{"accessKeyId":%q,"secretAccessKey":"hunter2","sessionToken":"token","expiration":%d}}`,
			r.Header.Get("X-Amz-Sso_bearer_token")+">"+r.FormValue("account_id")+":"+r.FormValue("role_name"), time.Now().Add(time.Hour).UnixMilli())
	case r.URL.Path == "/token":
		var in struct{ GrantType, RefreshToken, ClientID, ClientSecret string }
		if json.NewDecoder(r.Body).Decode(&in) != nil || fmt.Sprint(in) != "{refresh_token refresh client hunter2}" {
			refuse(w, 400, "InvalidGrantException", "{}")
			return
		}
		fmt.Fprint(w, `{"accessToken":"renewed","expiresIn":3600,"refreshToken":"next"}`)
	case strings.HasPrefix(r.URL.Path, "/latest/"):
		instance(giveToken, "session", time.Hour)(w, r)
	default:
		stsMock(time.Hour)(w, r)
	}
}

func refuse(w http.ResponseWriter, status int, code, body string) {
	w.Header().Set("X-Amzn-Errortype", code)
	w.WriteHeader(status)
	_, _ = io.WriteString(w, body)
}

func loadWith(t testing.TB, handler http.HandlerFunc, options ...paws.Option) (paws.Config, *recorder) {
	t.Helper()
	r := &recorder{handler: handler}
	return load(t, append(options, paws.WithTransport(r))...), r
}

// readCache also checks that the file is private.
func readCache(t testing.TB, path string) (entry map[string]any) {
	t.Helper()
	data, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(data, &entry)
	}
	if err != nil {
		t.Fatal(err)
	}
	if info, err := os.Stat(path); err != nil || runtime.GOOS != "windows" && info.Mode() != 0o600 {
		t.Errorf("got %v, %v", info.Mode(), err)
	}
	return entry
}
