package fakests

import (
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/service/sts"
)

// nameMarks are what a name may have besides letters, digits and underscores.
const nameMarks = "+=,.@-"

func invalid(format string, args ...any) error {
	return fake.Errorf("ValidationError", format, args...)
}

func violation(member, constraint string, args ...any) error {
	return invalid("1 validation error detected: Value at '"+member+"' failed to satisfy constraint: Member must "+constraint, args...)
}

func checkText(member string, text *string, limit int, marks string) error {
	if text == nil {
		return nil
	}
	if len(*text) > limit {
		return violation(member, "have length less than or equal to %d", limit)
	}
	if strings.Trim(*text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"+marks) != "" {
		return violation(member, "have only letters, digits and these: _%s", marks)
	}
	return nil
}

func lifeOf(seconds *int, usual, longest time.Duration) (time.Duration, error) {
	if seconds == nil {
		return usual, nil
	}
	if limit := int(longest / time.Second); *seconds > limit {
		return 0, violation("durationSeconds", "have value less than or equal to %d", limit)
	}
	return time.Duration(*seconds) * time.Second, nil
}

func checkMFA(serial, code *string) error {
	if (serial == nil) != (code == nil) {
		return denied("AccessDenied", "MultiFactorAuthentication failed, must provide both MFA serial number and one time pass code.")
	}
	if code != nil && (len(*code) != 6 || strings.Trim(*code, "0123456789") != "") {
		return violation("tokenCode", "be six digits")
	}
	return checkText("serialNumber", serial, 256, nameMarks+":/")
}

// checkTags checks a session's tags, given the transitive keys that it names and those that it inherits.
func checkTags(tags []sts.Tag, transitive, inherited []string) error {
	const maxTags, maxKey, maxValue = 50, 128, 256
	if len(tags) > maxTags {
		return violation("tags", "have length less than or equal to %d", maxTags)
	}
	var keys []string
	for _, tag := range tags {
		key := strings.ToLower(tag.Key)
		switch {
		case utf8.RuneCountInString(tag.Key) > maxKey || utf8.RuneCountInString(tag.Value) > maxValue:
			return violation("tags", "have keys of at most %d characters and values of at most %d", maxKey, maxValue)
		case slices.Contains(keys, key):
			return fake.Errorf("InvalidParameterValue", "Duplicate tag keys found. Please note that Tag keys are case insensitive.")
		case slices.Contains(inherited, key):
			return fake.Errorf("InvalidParameterValue", "The tag key %s conflicts with a transitive tag key from the calling session.", tag.Key)
		}
		keys = append(keys, key)
	}
	for _, key := range transitive {
		if !slices.Contains(keys, strings.ToLower(key)) {
			return fake.Errorf("InvalidParameterValue", "The specified transitive tag key must be included in the requested tags.")
		}
	}
	return nil
}
