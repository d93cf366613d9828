// Package credentials has the providers that a program chooses in code. The
// default chain, which follows the environment and the AWS profile files, comes
// from config.Load.
package credentials
