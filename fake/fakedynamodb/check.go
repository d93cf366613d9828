package fakedynamodb

import (
	"fmt"
	"slices"
	"strings"

	"github.com/paws-go/paws/dynamo/attr"
	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/fake/fakedynamodb/internal/expr"
	"github.com/paws-go/paws/service/dynamodb"
)

type attributes = map[string]attr.Value

const codeValidation = "ValidationException"

func invalidf(format string, args ...any) error { return fake.Errorf(codeValidation, format, args...) }

func badParameter(format string, args ...any) error {
	return invalid(expr.BadParameter(format, args...))
}

// invalid makes an error of package expr, if there is one, a ValidationException.
func invalid(err error) error {
	if err == nil {
		return nil
	}
	return invalidf("%v", err)
}

func unmet(value any, member, constraint string) error {
	return invalidf("1 validation error detected: Value '%v' at '%s' failed to satisfy constraint: Member must %s", value, member, constraint)
}

func checkEnum[E ~string](member string, value E, allowed ...string) error {
	if value == "" || slices.Contains(allowed, string(value)) {
		return nil
	}
	return unmet(value, member, "satisfy enum value set: ["+strings.Join(allowed, ", ")+"]")
}

func checkAtMost(member string, value *int, most int) error {
	if value == nil || *value <= most {
		return nil
	}
	return unmet(*value, member, fmt.Sprint("have value less than or equal to ", most))
}

func checkLength(member string, length, most int) error {
	if length <= most {
		return nil
	}
	return invalidf("1 validation error detected: Value at '%s' failed to satisfy constraint: Member must have length less than or equal to %d", member, most)
}

func checkName(member, name string) error {
	const allowed = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.-"
	switch {
	case len(name) < 3:
		return unmet(name, member, "have length greater than or equal to 3")
	case len(name) > 255:
		return unmet(name, member, "have length less than or equal to 255")
	case strings.Trim(name, allowed) != "":
		return unmet(name, member, "satisfy regular expression pattern: [a-zA-Z0-9_.-]+")
	}
	return nil
}

func checkCapacityMode(mode dynamodb.ReturnConsumedCapacity) error {
	return checkEnum("returnConsumedCapacity", mode, "INDEXES", "TOTAL", "NONE")
}

func checkMetricsMode(mode dynamodb.ReturnItemCollectionMetrics) error {
	return checkEnum("returnItemCollectionMetrics", mode, "SIZE", "NONE")
}

// parameter is a member of a request and whether it is set.
type parameter struct {
	name string
	set  bool
}

func namesOf(parameters []parameter, set bool) (names []string) {
	for _, p := range parameters {
		if p.set == set {
			names = append(names, p.name)
		}
	}
	return names
}

// checkStyle refuses a request that mixes expressions with legacy parameters, or has placeholders but no expression.
func checkStyle(legacy, expressions []parameter, names map[string]string, values attributes) error {
	old, current := namesOf(legacy, true), namesOf(expressions, true)
	takeValues := slices.DeleteFunc(slices.Clone(expressions), func(p parameter) bool {
		return p.name == "ProjectionExpression"
	})
	switch {
	case old != nil && current != nil:
		return invalidf("Can not use both expression and non-expression parameters in the same request: Non-expression parameters: {%s} Expression parameters: {%s}",
			strings.Join(old, ", "), strings.Join(current, ", "))
	case names != nil && current == nil:
		return invalidf("ExpressionAttributeNames can only be specified when using expressions")
	case values != nil && namesOf(takeValues, true) == nil:
		verb := "is"
		if len(takeValues) > 1 {
			verb = "are"
		}
		return invalidf("ExpressionAttributeValues can only be specified when using expressions: %s %s null", strings.Join(namesOf(takeValues, false), " and "), verb)
	}
	return nil
}

func isTrue(b *bool) bool { return b != nil && *b }
