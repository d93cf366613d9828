// Package fake answers AWS calls without AWS, for any service. A [Cloud] holds
// the fakes; clients reach it in process through [Cloud.Config], or over HTTP
// from any language. Either way a call travels in the real wire format.
//
// # Writing a fake
//
// A fake is any value whose methods have the client's signatures, without the
// options. It may implement any subset of a service's operations:
//
//	func (f *Queues) CreateQueue(ctx context.Context, in *sqs.CreateQueueInput) (*sqs.CreateQueueOutput, error)
//
// Methods are called concurrently. The input belongs to the method, though the
// call log shares it. The output is encoded after the method returns, so it must
// not point into state that another call can change. A body in the input can be
// read until the response ends, and one in the output is closed for you.
//
// Before a method runs, the cloud has checked the input's required members,
// minimums and unions. Maximums, patterns and enums are the fake's to check.
//
// [RequestFrom] gives the call's region, account, base URL, HTTP request and
// [Clock]. A fake that takes all its times from that clock, and waits only with
// [Clock.Wait], follows [Clock.Advance] and runs under testing/synctest. Work
// out what has expired when a call arrives, rather than in a goroutine.
//
// To fail, return a modelled error such as &sqs.QueueDoesNotExist{}, an [*Error],
// a [paws.Code] or a [*paws.Error] with a code; wrapping is fine. Any other
// error, or a panic, reaches the caller as InternalError with its message.
//
// A fake that implements [Selective] lists the parameters that it acts on, and
// the cloud refuses a call that sets any other. One that implements [io.Closer]
// is closed with the cloud.
//
// What a service does differently on the wire, such as S3's two addressing
// styles or IAM's percent-encoded policies, is applied around every fake of that
// service: a method sees the input that the caller wrote, and the caller sees the
// output that the method returned.
//
// Signatures are read for their region, service and access key, never verified.
package fake
