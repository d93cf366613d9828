package main

func Example() {
	main()
	// Output:
	// 1: placed
	// 2: paid
	// subscribing again after: a host was replaced
	// 3: shipped
	// the shard is closed
}
