package cli

import "github.com/paws-go/paws/cli/internal/cmdline"

func globalFlags() cmdline.Table {
	choice := func(name, help string, choices ...string) *cmdline.Flag {
		return &cmdline.Flag{Name: name, Type: "string", Choices: choices, Strict: true, Help: help}
	}
	table := cmdline.Table{
		{Name: "--profile", Type: "name", Help: "The profile of the AWS configuration files to use."},
		{Name: "--region", Type: "region", Help: "The region to call."},
		{Name: "--endpoint-url", Type: "url", Help: "Send requests here instead of to AWS."},
		choice("--output", "The format of results.", "json", "jsonl", "text", "table", "yaml", "yaml-stream", "off"),
		{Name: "--query", Type: "expression", Help: "A JMESPath expression that picks from the result."},
		{Name: "--no-paginate", Arity: cmdline.None, Help: "Fetch only the first page."},
		choice("--color", "Whether tables have colour. By default they do on a terminal.", "on", "off", "auto"),
		{Name: "--debug", Arity: cmdline.None, Help: "Log each attempt to standard error, with secrets redacted."},
		{Name: "--no-sign-request", Arity: cmdline.None, Help: "Send requests unsigned, without loading credentials."},
		{Name: "--no-verify-ssl", Arity: cmdline.None, Help: "Do not verify TLS certificates."},
		{Name: "--ca-bundle", Type: "path", Help: "A PEM file of the certificate authorities to trust."},
		{Name: "--cli-read-timeout", Type: "seconds", Help: "How long a response may stall; 0 waits for ever."},
		{Name: "--cli-connect-timeout", Type: "seconds", Help: "How long connecting may take; 0 waits for ever."},
		choice("--cli-binary-format", "How blob arguments are written. The default is base64.", "base64", "raw-in-base64-out"),
		choice("--cli-error-format", "The format of errors.", "enhanced", "legacy", "json", "yaml", "text", "table"),
		{Name: "--no-cli-pager", Arity: cmdline.None, Hidden: true},
		{Name: "--cli-auto-prompt", Arity: cmdline.None, Hidden: true},
		{Name: "--no-cli-auto-prompt", Arity: cmdline.None, Hidden: true},
		{Name: "--version", Arity: cmdline.None, Help: "Print the version."},
		{Name: "--help", Arity: cmdline.None, Help: "Describe the command."},
	}
	for _, flag := range table {
		flag.Global = true
	}
	return table
}

func (in *Invocation) readGlobals() {
	line := &in.line
	in.Globals = Globals{
		Profile: line.Value("--profile"), Region: line.Value("--region"), Endpoint: line.Value("--endpoint-url"),
		Output: line.Value("--output"), Query: line.Value("--query"),
		Debug: line.Has("--debug"), NoPaginate: line.Has("--no-paginate"),
	}
}
