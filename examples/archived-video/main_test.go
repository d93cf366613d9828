package main

func Example() {
	main()
	// Output:
	// fragments: [901 902]
	// read 8192 bytes of video/webm
	// watch at https://video.example/front-door.m3u8
}
