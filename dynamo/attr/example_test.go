package attr_test

import (
	"fmt"

	"github.com/paws-go/paws/dynamo/attr"
)

func Example() {
	order := attr.M(map[string]attr.Value{
		"id":    attr.S("a1"),
		"sizes": attr.L(attr.Int(38), attr.N("40.5")),
	})
	fmt.Println(order.Get("id").S(), order.Get("sizes").Index(1).N(), order.Get("note").IsZero())
	fmt.Println(order)
	// Output:
	// a1 40.5 true
	// {"M":{"id":{"S":"a1"},"sizes":{"L":[{"N":"38"},{"N":"40.5"}]}}}
}
