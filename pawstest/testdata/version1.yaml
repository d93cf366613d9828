version: 1
keep: [Payload]
ignore: [StartTime]
calls:
  - service: sqs
    operation: CreateQueue
    region: eu-west-1
    input:
      QueueName: jobs
    response:
      status: 403
      headers:
        Content-Type: application/x-amz-json-1.0
        X-Amzn-Query-Error: RequestThrottled;Sender
        X-Amzn-Requestid: 00000000-0000-4000-8000-000000000001
      body: '{"__type":"RequestThrottled","message":"Rate exceeded"}'
  - service: sqs
    operation: CreateQueue
    region: eu-west-1
    input:
      QueueName: jobs
    response:
      status: 200
      headers:
        Content-Type: application/x-amz-json-1.0
        X-Amzn-Requestid: 00000000-0000-4000-8000-000000000002
      body: '{"QueueUrl":"https://sqs.eu-west-1.amazonaws.com/123456789012/jobs"}'
  - service: sqs
    operation: SendMessage
    region: eu-west-1
    input:
      QueueUrl: https://sqs.eu-west-1.amazonaws.com/123456789012/jobs
      MessageBody: " two\nlines "
    response:
      status: 200
      headers:
        Content-Type: application/x-amz-json-1.0
        X-Amzn-Requestid: 00000000-0000-4000-8000-000000000003
      body: '{"MD5OfMessageBody":"8d9de22da52265b32f848a020a95a78f","MessageId":"059c1f48-6066-4361-a101-b990e91599c5"}'
  - service: sqs
    operation: GetQueueAttributes
    region: eu-west-1
    input:
      QueueUrl: https://sqs.eu-west-1.amazonaws.com/123456789012/jobs
      AttributeNames:
        - ApproximateNumberOfMessages
    response:
      status: 200
      headers:
        Content-Type: application/x-amz-json-1.0
        X-Amzn-Requestid: 00000000-0000-4000-8000-000000000004
      body: '{"Attributes":{"ApproximateNumberOfMessages":"1"}}'
  - service: sqs
    operation: SendMessage
    region: eu-west-1
    input:
      QueueUrl: https://sqs.eu-west-1.amazonaws.com/123456789012/jobs
      MessageBody: " two\nlines "
    response:
      status: 200
      headers:
        Content-Type: application/x-amz-json-1.0
        X-Amzn-Requestid: 00000000-0000-4000-8000-000000000005
      body: '{"MD5OfMessageBody":"8d9de22da52265b32f848a020a95a78f","MessageId":"73874680-4b53-4078-9ee7-4222f5f393db"}'
  - service: sqs
    operation: GetQueueAttributes
    region: eu-west-1
    input:
      QueueUrl: https://sqs.eu-west-1.amazonaws.com/123456789012/jobs
      AttributeNames:
        - ApproximateNumberOfMessages
    response:
      status: 200
      headers:
        Content-Type: application/x-amz-json-1.0
        X-Amzn-Requestid: 00000000-0000-4000-8000-000000000006
      body: '{"Attributes":{"ApproximateNumberOfMessages":"2"}}'
  - service: sqs
    operation: PurgeQueue
    region: eu-west-1
    input:
      QueueUrl: https://sqs.eu-west-1.amazonaws.com/123456789012/jobs
    response:
      status: 400
      headers:
        Content-Type: application/x-amz-json-1.0
        X-Amzn-Query-Error: Denied;Sender
        X-Amzn-Requestid: 00000000-0000-4000-8000-000000000007
      body: '{"__type":"Denied","message":"not with REDACTED-2"}'
  - service: s3
    operation: CreateBucket
    region: eu-west-1
    input:
      Bucket: bucket
      CreateBucketConfiguration:
        LocationConstraint: eu-west-1
    response:
      status: 200
      headers:
        Location: http://bucket.s3.amazonaws.com/
        X-Amz-Bucket-Arn: arn:aws:s3:::bucket
        X-Amz-Id-2: MDAwMDAwMDAtMDAwMC00MDAwLTgwMDAtMDAwMDAwMDAwMDA4
        X-Amz-Request-Id: 00000000-0000-4000-8000-000000000008
  - service: s3
    operation: PutObject
    region: eu-west-1
    input:
      Bucket: bucket
      Key: k
    bodySha256: 26a66b061e8f48f39927c312f25293959729eee95978e2892d49d3512a5cc092
    response:
      status: 200
      headers:
        Etag: '"ffbb8cd5a232b7d906904533e9609f48"'
        X-Amz-Checksum-Crc32: y1gH3g==
        X-Amz-Checksum-Type: FULL_OBJECT
        X-Amz-Id-2: MDAwMDAwMDAtMDAwMC00MDAwLTgwMDAtMDAwMDAwMDAwMDA5
        X-Amz-Request-Id: 00000000-0000-4000-8000-000000000009
        X-Amz-Server-Side-Encryption: AES256
  - service: s3
    operation: GetObject
    region: eu-west-1
    input:
      Bucket: bucket
      Key: k
    response:
      status: 200
      headers:
        Accept-Ranges: bytes
        Content-Type: application/octet-stream
        Etag: '"ffbb8cd5a232b7d906904533e9609f48"'
        Last-Modified: Sun, 20 Dec 2026 06:26:09 GMT
        X-Amz-Checksum-Crc32: y1gH3g==
        X-Amz-Checksum-Type: FULL_OBJECT
        X-Amz-Id-2: MDAwMDAwMDAtMDAwMC00MDAwLTgwMDAtMDAwMDAwMDAwMDBh
        X-Amz-Request-Id: 00000000-0000-4000-8000-00000000000a
        X-Amz-Server-Side-Encryption: AES256
      bodyBase64: AAH/
  - service: s3
    operation: HeadObject
    region: eu-west-1
    input:
      Bucket: bucket
      Key: k
    response:
      status: 200
      headers:
        Accept-Ranges: bytes
        Content-Length: "3"
        Content-Type: application/octet-stream
        Etag: '"ffbb8cd5a232b7d906904533e9609f48"'
        Last-Modified: Sun, 20 Dec 2026 06:26:09 GMT
        X-Amz-Id-2: MDAwMDAwMDAtMDAwMC00MDAwLTgwMDAtMDAwMDAwMDAwMDBi
        X-Amz-Request-Id: 00000000-0000-4000-8000-00000000000b
        X-Amz-Server-Side-Encryption: AES256
  - service: sts
    operation: AssumeRole
    region: eu-west-1
    input:
      RoleArn: arn:aws:iam::111122223333:role/r
      RoleSessionName: me
    response:
      status: 200
      headers:
        Content-Type: text/xml
        X-Amzn-Requestid: 00000000-0000-4000-8000-00000000000c
      body: <AssumeRoleResponse xmlns="https://sts.amazonaws.com/doc/2011-06-15/"><AssumeRoleResult><Credentials><AccessKeyId>REDACTED-3xxxxxx</AccessKeyId><SecretAccessKey>REDACTED-4</SecretAccessKey><SessionToken>REDACTED-5</SessionToken><Expiration>2026-12-20T07:26:09Z</Expiration></Credentials><AssumedRoleUser><AssumedRoleId>AROATW3UMMB73YDV37AWX:me</AssumedRoleId><Arn>arn:aws:sts::111122223333:assumed-role/r/me</Arn></AssumedRoleUser></AssumeRoleResult><ResponseMetadata><RequestId>00000000-0000-4000-8000-00000000000c</RequestId></ResponseMetadata></AssumeRoleResponse>
  - service: sts
    operation: GetAccessKeyInfo
    region: eu-west-1
    input:
      AccessKeyId: REDACTED
    response:
      status: 200
      headers:
        Content-Type: text/xml
        X-Amzn-Requestid: 00000000-0000-4000-8000-00000000000d
      body: <GetAccessKeyInfoResponse xmlns="https://sts.amazonaws.com/doc/2011-06-15/"><GetAccessKeyInfoResult><Account>111122223333</Account></GetAccessKeyInfoResult><ResponseMetadata><RequestId>00000000-0000-4000-8000-00000000000d</RequestId></ResponseMetadata></GetAccessKeyInfoResponse>
  - service: secretsmanager
    operation: PutSecretValue
    region: eu-west-1
    input:
      SecretId: db
      SecretString: REDACTED
    response:
      status: 200
      headers:
        Content-Type: application/x-amz-json-1.1
        X-Amzn-Requestid: 00000000-0000-4000-8000-00000000000e
      body: '{"Name":"db","VersionId":"was REDACTED-6"}'
  - service: secretsmanager
    operation: GetSecretValue
    region: eu-west-1
    input:
      SecretId: db
    response:
      status: 200
      headers:
        Content-Type: application/x-amz-json-1.1
        X-Amzn-Requestid: 00000000-0000-4000-8000-00000000000f
      body: '{"Name":"db","SecretBinary":"UkVEQUNURUQtNw==","SecretString":"REDACTED-8"}'
  - service: lambda
    operation: GetFunction
    region: eu-west-1
    input:
      FunctionName: f
    response:
      status: 200
      headers:
        Content-Type: application/json
        X-Amzn-Requestid: 00000000-0000-4000-8000-000000000010
      body: '{"Configuration":{"Environment":{"Variables":{"DB":"REDACTED-9"}}},"Code":{"Location":"https://x.test/code?X-Amz-Security-Token=REDACTED&X-Amz-Signature=REDACTED"},"Tags":{"db_password":"REDACTED-10","team":"a"}}'
  - service: lambda
    operation: Invoke
    region: eu-west-1
    input:
      FunctionName: f
    response:
      status: 200
      headers:
        Content-Type: application/octet-stream
        X-Amzn-Requestid: 00000000-0000-4000-8000-000000000011
      body: '"answer"'
  - service: cloudwatch
    operation: GetMetricStatistics
    region: eu-west-1
    input:
      Namespace: n
      MetricName: m
      EndTime: "1970-01-01T00:00:00Z"
      Period: 60
    response:
      status: 200
      headers:
        Content-Type: application/x-amz-json-1.0
        X-Amzn-Requestid: 00000000-0000-4000-8000-000000000012
      body: '{"Label":"load"}'
  - service: bedrockruntime
    operation: ConverseStream
    region: eu-west-1
    input:
      modelId: m
    response:
      status: 200
      headers:
        Content-Type: application/vnd.amazon.eventstream
        X-Amzn-Requestid: 00000000-0000-4000-8000-000000000013
      events:
        - headers: {':content-type': application/json, ':event-type': contentBlockDelta, ':message-type': event}
          body: '{"delta":{"text":"hello"},"contentBlockIndex":0}'
        - headers: {':content-type': application/json, ':event-type': contentBlockDelta, ':message-type': event}
          body: '{"delta":{"reasoningContent":{"text":"REDACTED-11"}},"contentBlockIndex":0}'
