package paws

import "github.com/paws-go/paws/internal/schema"

// Service stands for one AWS service and its schema. Each generated package has
// one, such as sqs.Service.
type Service schema.Handle

// Name returns the name of the service's package, such as "cloudwatchlogs".
func (s *Service) Name() string {
	service, err := (*schema.Handle)(s).Open()
	if err != nil {
		return ""
	}
	return service.Name
}

// Operations returns the names of the service's operations, sorted.
func (s *Service) Operations() []string {
	service, err := (*schema.Handle)(s).Open()
	if err != nil {
		return nil
	}
	return service.OperationNames()
}
