package dialect

import (
	"cmp"
	"net/http"

	"github.com/paws-go/paws/internal/protocol"
)

// sqsErrors are the codes and statuses from SQS's days in the query protocol. It
// still reports them, though its model no longer has them.
var sqsErrors = [...]struct {
	shape, code string
	status      int
}{
	{"BatchEntryIdsNotDistinct", "AWS.SimpleQueueService.BatchEntryIdsNotDistinct", http.StatusBadRequest},
	{"BatchRequestTooLong", "AWS.SimpleQueueService.BatchRequestTooLong", http.StatusBadRequest},
	{"EmptyBatchRequest", "AWS.SimpleQueueService.EmptyBatchRequest", http.StatusBadRequest},
	{"InvalidAddress", "InvalidAddress", http.StatusNotFound},
	{"InvalidBatchEntryId", "AWS.SimpleQueueService.InvalidBatchEntryId", http.StatusBadRequest},
	{"InvalidSecurity", "InvalidSecurity", http.StatusForbidden},
	{"KmsAccessDenied", "KMS.AccessDeniedException", http.StatusBadRequest},
	{"KmsDisabled", "KMS.DisabledException", http.StatusBadRequest},
	{"KmsInvalidKeyUsage", "KMS.InvalidKeyUsageException", http.StatusBadRequest},
	{"KmsInvalidState", "KMS.InvalidStateException", http.StatusBadRequest},
	{"KmsNotFound", "KMS.NotFoundException", http.StatusBadRequest},
	{"KmsOptInRequired", "KMS.OptInRequired", http.StatusForbidden},
	{"KmsThrottled", "KMS.ThrottlingException", http.StatusBadRequest},
	{"MessageNotInflight", "AWS.SimpleQueueService.MessageNotInflight", http.StatusBadRequest},
	{"OverLimit", "OverLimit", http.StatusForbidden},
	{"PurgeQueueInProgress", "AWS.SimpleQueueService.PurgeQueueInProgress", http.StatusForbidden},
	{"QueueDeletedRecently", "AWS.SimpleQueueService.QueueDeletedRecently", http.StatusBadRequest},
	{"QueueDoesNotExist", "AWS.SimpleQueueService.NonExistentQueue", http.StatusBadRequest},
	{"QueueNameExists", "QueueAlreadyExists", http.StatusBadRequest},
	{"ReceiptHandleIsInvalid", "ReceiptHandleIsInvalid", http.StatusNotFound},
	{"RequestThrottled", "RequestThrottled", http.StatusForbidden},
	{"ResourceNotFoundException", "ResourceNotFoundException", http.StatusNotFound},
	{"TooManyEntriesInBatchRequest", "AWS.SimpleQueueService.TooManyEntriesInBatchRequest", http.StatusBadRequest},
	{"UnsupportedOperation", "AWS.SimpleQueueService.UnsupportedOperation", http.StatusBadRequest},
}

func sqsHooks() Hooks {
	return Hooks{
		Throttled: Kind{"RequestThrottled", http.StatusForbidden},
		Invalid:   invalidAs("InvalidParameterValue", "MissingParameter"),
		Failed: func(x *Exchange, failure *protocol.Failure) {
			for _, known := range sqsErrors {
				if failure.Code == known.shape || failure.Code == known.code {
					failure.Code, failure.Shape = known.code, x.Wire.Service.ErrorNamed(known.shape)
					failure.Status = cmp.Or(failure.Status, known.status)
				}
			}
		},
	}
}
