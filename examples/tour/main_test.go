package main

func Example() {
	main()
	// Output:
	// SQS: a message, and a typed error
	//   received: resize cat.jpg
	//   chores: The specified queue does not exist.
	// S3: one loop over all the pages of a listing
	//   cat.txt, 5 bytes
	//   dog.txt, 5 bytes
	//   newt.txt, 6 bytes
	// DynamoDB: a table of Go structs
	//   {Author:Austen Title:Emma Year:1815}
	//   {Author:Austen Title:Persuasion Year:1817}
	// Faults: one call, retried past two failures
	//   sqs ListQueues dropped
	//   sqs ListQueues 500 InternalError
	//   sqs ListQueues 200
}
