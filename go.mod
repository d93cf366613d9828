module github.com/paws-go/paws

go 1.26
