package dialect

import (
	"hash/crc32"
	"strconv"
)

// dynamoDBHooks adds the checksum by which SDKs detect a damaged response.
func dynamoDBHooks() Hooks {
	return Hooks{Finished: func(x *Exchange) {
		x.Response.SetHeader("X-Amz-Crc32", strconv.FormatUint(uint64(crc32.ChecksumIEEE(x.Response.Body)), 10))
	}}
}
