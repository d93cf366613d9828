// Command ratios turns the output of go test -bench into a table of medians, paws beside its peer.
package main

import (
	"bufio"
	"fmt"
	"log"
	"os"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

type figure struct{ work, unit string }

func main() {
	var order []figure
	samples := map[figure]map[string][]float64{}
	lines := bufio.NewScanner(os.Stdin)
	for lines.Scan() {
		name, rest, _ := strings.Cut(lines.Text(), "\t")
		work, sdk, compared := strings.Cut(strings.TrimPrefix(strings.TrimSpace(name), "Benchmark"), "/sdk=")
		sdk, _, _ = strings.Cut(sdk, "-") // the number of cores
		fields := strings.Fields(rest)
		for i := 1; compared && i+1 < len(fields); i += 2 {
			value, err := strconv.ParseFloat(fields[i], 64)
			if err != nil {
				break
			}
			key := figure{work, fields[i+1]}
			if samples[key] == nil {
				order, samples[key] = append(order, key), map[string][]float64{}
			}
			samples[key][sdk] = append(samples[key][sdk], value)
		}
	}
	if err := lines.Err(); err != nil {
		log.Fatal(err)
	}

	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "work\tunit\tpaws\taws-sdk-go-v2\taws/paws\t")
	for _, key := range order {
		if ours, theirs := samples[key]["paws"], samples[key]["aws"]; len(ours) > 0 && len(theirs) > 0 {
			fmt.Fprintf(table, "%s\t%s\t%.1f\t%.1f\t%.2f\t\n", key.work, key.unit, median(ours), median(theirs), median(theirs)/median(ours))
		}
	}
	if err := table.Flush(); err != nil {
		log.Fatal(err)
	}
}

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}
