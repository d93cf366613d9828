package dialect

import "testing"

func TestTagsAsQuery(t *testing.T) {
	text := `<Tagging><TagSet><Tag><Key>a&amp;</Key><Value>1 2</Value></Tag><Tag><Key>b</Key><Value/></Tag></TagSet></Tagging>`
	if !tagsAsQuery(&text) || text != "a%26=1+2&b=" {
		t.Errorf("the query is %q", text)
	}
	for _, bad := range []string{"", "a=b", "<Tagging><TagSet>"} {
		if tagsAsQuery(new(bad)) {
			t.Errorf("%q was accepted", bad)
		}
	}
}
