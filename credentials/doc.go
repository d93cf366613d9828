// Package credentials has the providers that a program chooses in code. The
// default chain, which follows the environment and the AWS profile files, comes
// from config.Load.
//
// Making a provider does no I/O. Each one fetches on first use, keeps its
// credentials, refreshes them ahead of their expiry and is safe to share. Those
// that take a paws.Config reach AWS with its region, endpoint and Transport.
package credentials
