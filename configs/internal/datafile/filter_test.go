package datafile

import "testing"

func TestLabelsThatAlmostMatch(t *testing.T) {
	beside := func(name, chosen, other, warning string) trial {
		return trial{
			name: name,
			file: "day,state,cases\n0," + chosen + ",3\n1," + chosen + ",5\n2," + other + ",8\n",
			ask:  Request{Time: key("day"), Where: where("state", chosen)},
			want: "0:3 1:5", warning: warning,
		}
	}
	const almost = "spelt almost as"
	try(t, []trial{
		beside("an asterisk", "Ohio", "Ohio*", almost),
		beside("a tab inside", "Ohio", "Oh\tio", almost),
		beside("HTML tags", "Ohio", "<b>Ohio</b>", almost),
		beside("a superscript", "Ohio", "Ohio<SUP>1</SUP>", almost),
		beside("a footnote in brackets", "Ohio", "Ohio[12]", almost),
		beside("an entity", "Trinidad & Tobago", "Trinidad &amp; Tobago", almost),
		beside("another state", "Virginia", "West Virginia", ""),
		beside("another index", "ward[a]", "ward[b]", ""),
		beside("another age group", "age <5", "age <15", ""),
	})
}
