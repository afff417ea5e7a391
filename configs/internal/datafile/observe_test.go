package datafile

import "testing"

const regions = "t,region,id,cases\n1,North,01,4\n1,South,02,5\n2,North,01,6\n2,South,02,7\n"

func TestChoosingAndJoiningRows(t *testing.T) {
	try(t, []trial{
		{name: "two rows for one time", file: regions, refusal: `f:3: a second value of cases for time 1, after line 2; choose rows with where, as in where: {region: "North"}`},
		{name: "where", file: regions, ask: Request{Where: where("Region", "south")}, want: "1:5 2:7"},
		{name: "where a code", file: regions, ask: Request{Where: where("id", "1")}, want: "1:4 2:6"},
		{name: "where not", file: regions, ask: Request{Where: []Filter{{Column: key("region"), Values: []string{"North"}, Not: true}}}, want: "1:5 2:7"},
		{name: "where Namibia", file: "t,geo,cases\n1,NA,4\n1,ZA,6\n1,,5\n", ask: Request{Where: where("geo", "NA")}, want: "1:4"},
		{name: "where misspelt", file: regions, ask: Request{Where: where("region", "Nort")}, refusal: `did you mean "North"`},
		{name: "where spelt two ways", file: regions + "3,North*,01,8\n", ask: Request{Where: where("region", "North")}, want: "1:4 2:6", warning: `f:6: "North*"`},
		{name: "merged labels", file: "region,t,cases\nA,1,4\n,2,5\nB,1,6\n,2,7\n", ask: Request{Where: where("region", "A")}, want: "1:4", warning: "merged cells"},
		{name: "sum", file: regions, ask: Request{Combine: Sum}, want: "1:9 2:13"},
		{name: "sum with a gap", file: regions + "2,East,03,NA\n", ask: Request{Combine: Sum}, want: "1:9 2:13", warning: "f:6: cases lacks a row's value"},
		{name: "sum with totals", file: "t,cases\n1,1\n1,2\n1,3\n2,2\n2,2\n2,4\n3,1\n3,4\n3,5\n", ask: Request{Combine: Sum}, want: "1:6 2:8 3:10", warning: "counted twice"},
		{name: "replicates", file: regions, ask: Request{Combine: Keep}, want: "1:4 1:5 2:6 2:7"},
		{name: "a row of totals", file: "t,cases\n1,4\n2,5\nTotal,9\n", want: "1:4 2:5", note: "f:4: passed over 1 row of totals"},
		{name: "a row without a time", file: "t,cases\n1,4\n,9\n2,5\n", want: "1:4 2:5", warning: "without a time"},
		{name: "rows by observable", file: regions, use: observing("a", "b"), want: "1:4 2:6 | 1:5 2:7", ask: Request{Columns: []Mapping{
			{key("a"), key("cases"), where("id", "01")}, {key("b"), key("cases"), where("id", "02")}}}},
		{name: "gaps by observable", file: "t,a,b\n1,4,\n2,,5\n", use: observing("a", "b"), want: "1:4 | 2:5"},
		{name: "an observable without data", file: clean, use: observing("cases", "deaths"), want: cleanSeries, warning: `no data for "deaths"`},
		{name: "weights", file: "t,cases,sd\n1,4,2\n2,5,0.5\n", ask: Request{Weights: key("1/sd^2")}, want: "1:4*0.25 2:5*4"},
		{name: "weight 0", file: "t,cases,w\n1,4,0\n2,5,1\n", ask: Request{Weights: key("w")}, want: "2:5"},
		{name: "weight missing", file: "t,cases,w\n1,4,\n", ask: Request{Weights: key("w")}, refusal: "f:2: the weight"},
		{name: "division by 0", file: "t,a,n\n1,4,0\n", ask: Request{Columns: column("a/n")}, refusal: "f:2: a/n comes to +Inf"},
	})
}

func TestPatches(t *testing.T) {
	use := observing("cases_North", "cases_South")
	use.Patches = []string{"North", "South"}
	lynn := observing("cases_KingsLynn", "cases_StHelens")
	lynn.Patches = []string{"KingsLynn", "StHelens"}
	const want = "1:4 2:6 | 1:5 2:7"
	try(t, []trial{
		{name: "by row", file: regions, use: use, ask: Request{Patch: key("region")}, want: want},
		{name: "by row, unasked", file: regions, use: use, want: want, note: `column "region" names each row's patch`},
		{name: "all patches together", file: regions, use: &Use{Observables: []Observable{{Name: "cases"}}, Patches: use.Patches}, ask: Request{Combine: Sum, Where: where("region", "North", "South")}, want: "1:9 2:13"},
		{name: "by column", file: "t,south,north\n1,5,4\n2,7,6\n", use: use, want: want},
		{name: "wide", file: "region,1,2\nSouth,5,7\nNorth,4,6\n", use: use, ask: Request{Wide: true, Patch: key("region")}, want: want},
		{name: "punctuation in rows", file: "t,town,cases\n1,King's Lynn,4\n1,St. Helens,5\n", use: lynn, ask: Request{Patch: key("town")}, want: "1:4 | 1:5"},
		{name: "punctuation in columns", file: "t,King's Lynn,St. Helens\n1,4,5\n", use: lynn, want: "1:4 | 1:5"},
		{name: "other names", file: regions, use: use, ask: Request{Patch: key("id")}, refusal: "but the patches are"},
	})
}

func TestLineLists(t *testing.T) {
	count := Request{Time: key("onset"), Combine: Count}
	weekly := count
	weekly.Unit = "week"
	try(t, []trial{
		{name: "days without a case", file: "id,onset\n1,2020-03-04\n2,2020-03-01\n3,2020-03-01 14:00\n", ask: count, want: "0:2 1:0 2:0 3:1"},
		{name: "one column", file: "onset\n2020-03-01\n2020-03-02\n2020-03-02\n", ask: count, want: "0:1 1:2"},
		{name: "case numbers", file: "id,onset\n#1,3\n#2,5\n#3,5\n", ask: count, want: "3:1 4:0 5:2"},
		{name: "unknown onset", file: "id,onset\n1,3\n2,NA\n", ask: count, want: "3:1", warning: "f:3: left out 1 value without a time"},
		{name: "weeks", file: "id,onset\na,2020-W53\nb,2021-W02\n", ask: weekly, want: "0:1 1:0 2:1"},
		{name: "days in weeks", file: "id,onset\na,2020-03-01\nb,2020-03-02\n", ask: weekly, want: "0:1 0.1428571429:1", note: "counted by day"},
	})
}

func TestDatesAcrossTheHeader(t *testing.T) {
	const file = "Province,Country,Lat,1/30/20,1/31/20,2/1/20\nA,\"Korea, South\",36.5,1,3,7\nB,\"Korea, South\",35.1,0,1,1\n,Chad,15.4,9,9,9\n"
	korea := where("Country", "Korea, South")
	try(t, []trial{
		{name: "one row", file: file, ask: Request{Wide: true, Where: where("Province", "A")}, want: "0:1 1:3 2:7"},
		{name: "summed totals", file: file, ask: Request{Wide: true, Where: korea, Combine: Sum, Cumulative: true}, want: "1:3 2:4"},
		{name: "several rows", file: file, ask: Request{Wide: true, Where: korea}, refusal: "f:3: a second value"},
		{name: "below a title", file: "Cases by day\n\n" + file, ask: Request{Wide: true, Where: where("Province", "A")}, want: "0:1 1:3 2:7"},
		{name: "from R", file: "place,X1.30.20,X1.31.20\nA,1,2\n", ask: Request{Wide: true}, want: "0:1 1:2"},
		{name: "prefixed", file: "city,size,B44,B45,Total\nBath,79550,13,12,25\n", ask: Request{Wide: true}, want: "44:13 45:12"},
		{name: "not wide", file: clean, ask: Request{Wide: true}, refusal: "layout is wide"},
	})
}

func TestTotalsAndWindows(t *testing.T) {
	days := dated("2020-02-28|2020-02-29|2020-03-01|2020-03-02 18:00")
	rise := &Use{Observables: []Observable{{"cases", true}}}
	try(t, []trial{
		{name: "differences", file: "t,cases\n1,2\n2,5\n3,9\n", ask: Request{Cumulative: true}, want: "2:3 3:4", note: "gives no difference"},
		{name: "differences before the window", file: "t,cases\n3,9\n2,5\n1,2\n", ask: Request{Cumulative: true, From: key("2")}, want: "2:3 3:4"},
		{name: "a gap in totals", file: "t,cases\n1,2\n2,\n3,9\n4,10\n", ask: Request{Cumulative: true}, want: "4:1"},
		{name: "an increase spans the gap", file: "t,cases\n1,2\n2,\n3,9\n4,10\n", use: rise, ask: Request{Cumulative: true}, want: "3:7 4:1"},
		{name: "a falling total", file: "t,cases\n1,5\n2,4\n", ask: Request{Cumulative: true}, want: "2:-1", warning: "f:3: cases has 1 negative value"},
		{name: "an absent row", file: "t,cases\n1,2\n2,5\n3,4\n6,9\n", use: rise, want: "1:2 2:5 3:4 6:9", warning: "f:5: the times skip"},
		{name: "both ends", file: days, ask: Request{From: key("2020-02-29"), To: key("2020-03-02")}, want: "0:2 1:3 2.75:4"},
		{name: "a month", file: days, ask: Request{To: key("2020-02")}, want: "0:1 1:2"},
		{name: "a week", file: days, ask: Request{To: key("2020-W09")}, want: "0:1 1:2 2:3"},
		{name: "origin", file: days, ask: Request{Origin: key("2020-02-01"), To: key("2020-02-28"), Unit: "day"}, want: "27:1"},
		{name: "a doubtful end", file: days, ask: Request{To: key("01/03/2020")}, refusal: "must be a date such as"},
		{name: "outside", file: days, ask: Request{From: key("2021")}, refusal: "runs from 2020-02-28"},
		{name: "backwards", file: clean, ask: Request{From: key("3"), To: key("1")}, refusal: "comes before"},
		{name: "a rise at the start", file: clean, use: &Use{Observables: rise.Observables}, want: cleanSeries, warning: "with time: {from: 0}"},
		{name: "before the start", file: clean, use: &Use{Observables: rise.Observables, HasStart: true, Start: 2}, refusal: "before time.from"},
	})
}

func TestValuesMustSuitTheLikelihood(t *testing.T) {
	counts, positive := observing("cases"), observing("cases")
	counts.Values, positive.Values = Counts, Positive
	const file = "t,cases\n1,4\n2,-3\n"
	try(t, []trial{
		{name: "negative count", file: file, use: counts, refusal: "f:3: cases is -3 at time 2, but the likelihood takes no negative value; set negative"},
		{name: "skipped", file: file, use: counts, ask: Request{Negative: Skip}, want: "1:4"},
		{name: "zeroed", file: file, use: counts, ask: Request{Negative: Zero}, want: "1:4 2:0"},
		{name: "fraction", file: clean, use: counts, refusal: "f:3: cases is 7.5"},
		{name: "logarithm of 0", file: "t,cases\n1,0\n", use: positive, refusal: "no logarithm"},
		{name: "rise at the start", file: "t,cases\n1,4\n2,5\n", use: &Use{Observables: []Observable{{"cases", true}}, Values: Counts}, refusal: "time: {from: 0}"},
	})
}
