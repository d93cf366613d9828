// Package pawsotel reports paws calls to OpenTelemetry: a client span for each
// call, retries included, and metrics of their duration and attempts.
//
//	cfg, err := config.Load(ctx, paws.WithInterceptor(pawsotel.Interceptor()))
//
// Inputs, outputs and headers are never recorded.
package pawsotel

import (
	"context"
	"errors"
	"time"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/metric"
	"go.opentelemetry.io/otel/metric/noop"
	"go.opentelemetry.io/otel/trace"

	"github.com/paws-go/paws"
)

const scope = "github.com/paws-go/paws/pawsotel"

// An Option changes where [Interceptor] reports.
type Option func(*providers)

type providers struct {
	traces  trace.TracerProvider
	metrics metric.MeterProvider
}

// WithTracerProvider sends spans to provider instead of the global one.
func WithTracerProvider(provider trace.TracerProvider) Option {
	return func(p *providers) { p.traces = provider }
}

// WithMeterProvider sends metrics to provider instead of the global one.
func WithMeterProvider(provider metric.MeterProvider) Option {
	return func(p *providers) { p.metrics = provider }
}

// Interceptor returns an interceptor that records each call. The span is in the
// context that later interceptors and the Transport get. A call that returns a
// stream ends when the response's headers have arrived.
func Interceptor(options ...Option) paws.Interceptor {
	var p providers
	for _, option := range options {
		option(&p)
	}
	if p.traces == nil {
		p.traces = otel.GetTracerProvider()
	}
	if p.metrics == nil {
		p.metrics = otel.GetMeterProvider()
	}
	r, err := newRecorder(p)
	if err != nil {
		// Telemetry must not stop calls.
		otel.Handle(err)
		r, _ = newRecorder(providers{p.traces, noop.NewMeterProvider()})
	}
	return r.intercept
}

type recorder struct {
	tracer   trace.Tracer
	duration metric.Float64Histogram
	attempts metric.Int64Counter
}

func newRecorder(p providers) (*recorder, error) {
	meter := p.metrics.Meter(scope)
	duration, durationErr := meter.Float64Histogram("paws.call.duration",
		metric.WithUnit("s"), metric.WithDescription("The duration of calls to AWS, retries included."),
		metric.WithExplicitBucketBoundaries(.001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5, 10, 30, 60))
	attempts, attemptsErr := meter.Int64Counter("paws.call.attempts",
		metric.WithUnit("{attempt}"), metric.WithDescription("The requests that calls to AWS have made."))
	return &recorder{p.traces.Tracer(scope), duration, attempts}, errors.Join(durationErr, attemptsErr)
}

func (r *recorder) intercept(ctx context.Context, call *paws.Call, next func(context.Context) error) error {
	// Metrics take these too, so none may have many values.
	labels := append(make([]attribute.KeyValue, 0, 5),
		attribute.String("rpc.system", "aws-api"),
		attribute.String("rpc.service", call.Service),
		attribute.String("rpc.method", call.Operation))
	if call.Region != "" {
		labels = append(labels, attribute.String("cloud.region", call.Region))
	}
	ctx, span := r.tracer.Start(ctx, call.Service+"."+call.Operation,
		trace.WithSpanKind(trace.SpanKindClient), trace.WithAttributes(labels...))
	defer span.End()

	start := time.Now()
	err := next(ctx)
	elapsed := time.Since(start)

	describe(span, call.Response)
	if err != nil {
		// The message is left out, because services quote the input in it.
		kind := errorType(err)
		labels = append(labels, attribute.String("error.type", kind))
		span.SetAttributes(labels[len(labels)-1])
		span.SetStatus(codes.Error, kind)
	}
	set := metric.WithAttributeSet(attribute.NewSet(labels...))
	r.duration.Record(ctx, elapsed.Seconds(), set)
	r.attempts.Add(ctx, int64(call.Response.Attempts), set)
	return err
}

func describe(span trace.Span, response paws.ResponseInfo) {
	if !span.IsRecording() {
		return
	}
	span.SetAttributes(attribute.Int("paws.attempts", response.Attempts))
	if response.Status != 0 {
		span.SetAttributes(attribute.Int("http.response.status_code", response.Status))
	}
	if response.RequestID != "" {
		span.SetAttributes(attribute.String("aws.request_id", response.RequestID))
	}
	if id := response.Header.Get("X-Amz-Id-2"); id != "" {
		span.SetAttributes(attribute.String("aws.extended_request_id", id))
	}
}

func errorType(err error) string {
	if failure, ok := errors.AsType[*paws.Error](err); ok && failure.Code != "" {
		return failure.Code
	}
	if _, ok := errors.AsType[*paws.ValidationError](err); ok {
		return "invalid_input"
	}
	var timeout interface{ Timeout() bool }
	switch {
	case errors.Is(err, context.Canceled):
		return "canceled"
	case errors.As(err, &timeout) && timeout.Timeout():
		return "timeout"
	}
	return "_OTHER"
}
