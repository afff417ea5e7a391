package datafile

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

// dated returns a file with the values 1, 2... at the dates, which | separates.
func dated(dates string) string {
	file := "date;cases\n"
	for i, d := range strings.Split(dates, "|") {
		file += fmt.Sprintf("%s;%d\n", d, i+1)
	}
	return file
}

func TestSpellingsOfADate(t *testing.T) {
	for _, dates := range []string{
		"2020-02-28|2020-02-29|2020-03-02",
		"2020/2/28|2020/2/29|2020/3/2",
		"20200228|20200229|20200302",
		"28022020|29022020|2032020",
		"28/02/2020|29/02/2020|02/03/2020",
		"2/28/20|2/29/20|3/2/20",
		"28.02.2020 00:00:00|29.02.2020 00:00:00|02.03.2020 00:00:00",
		"2020-02-28T00:00:00Z|2020-02-29T00:00:00+01:00|2020-03-02 12:00 AM",
		"28-Feb-2020|29-FEB-2020|2-Mar-2020",
		"28FEB2020|29FEB2020|02MAR2020",
		"February 28, 2020|Feb. 29th, 2020|Monday, March 2, 2020",
		"28 février 2020|29. Februar 2020|2 de marzo de 2020",
		"2020年2月28日|2020年2月29日|2020年3月2日",
		"2020-W09-5|2020-W09-6|2020-W10-1",
		"28/02/2020|2020-02-29|2 March 2020",
	} {
		t.Run(dates, trial{file: dated(dates), want: "0:1 1:2 3:3", note: "days (unit: day) from 2020-02-28"}.run)
	}
}

func TestPeriods(t *testing.T) {
	const steps = "0:1 1:2 2:3"
	try(t, []trial{
		{name: "ISO weeks", file: dated("2020-W52|2020-W53|2021-W01"), want: steps, note: "weeks (unit: week) from 2020-12-21"},
		{name: "ISO weeks in days", file: dated("2019W52|2020W01"), ask: Request{Unit: "day"}, want: "0:1 7:2"},
		{name: "no week 53", file: dated("2021-W52|2021-W53"), refusal: "f:3: \"2021-W53\" is not in the calendar"},
		{name: "weeks by the column's name", file: "yearweek,cases\n202001,1\n202002,2\n202003,3\n", ask: Request{Time: key("yearweek")}, want: steps, note: "weeks"},
		{name: "weeks by their numbers", file: dated("2020-52|2020-53|2021-01"), want: steps, note: "weeks"},
		{name: "weeks or months", file: dated("2020-01|2020-02"), ask: Request{Unit: "week"}, refusal: "dates: year-month or dates: year-week"},
		{name: "months", file: dated("2019-12|2020-01|2020-02"), want: steps, note: "months"},
		{name: "months as statistical offices write them", file: dated("2019M12|2020M01|2020M02"), want: steps},
		{name: "Japanese months", file: dated("2019年12月|2020年1月|2020年2月"), want: steps},
		{name: "named months", file: dated("Dec 2019|Jan 2020|Feb 2020"), want: steps},
		{name: "a spreadsheet's months", file: dated("Jan-20|Feb-20|Mar-20"), want: steps},
		{name: "ends of months", file: dated("2020-01-31|2020-02-29|2020-03-31"), ask: Request{Unit: "month"}, want: steps},
		{name: "quarters", file: dated("2019 Q4|2020 Q1"), ask: Request{Unit: "year"}, want: "0:1 0.25:2"},
		{name: "weekly dates", file: dated("2020-03-01|2020-03-08"), ask: Request{Unit: "week"}, want: "0:1 1:2"},
		{name: "weekly dates without a unit", file: dated("2020-03-01|2020-03-08"), want: "0:1 7:2", warning: "time counts in days"},
		{name: "hours", file: dated("2020-03-01 06:00|2020-03-01 6:00 pm"), want: "0:1 0.5:2"},
		{name: "across a century", file: dated("12/31/99|1/1/00"), want: "0:1 1:2"},
		{name: "long ago", file: dated("1666-06-18|1666-06-19"), want: "0:1 1:2"},
	})
}

func TestDoubtfulDates(t *testing.T) {
	both := dated("01/02/2020|01/03/2020")
	try(t, []trial{
		{name: "either order", file: both, refusal: `f:2: "01/02/2020" could be 2020-02-01 or 2020-01-02, and no other date settles it; set dates: day-first or dates: month-first`},
		{name: "day first", file: both, ask: Request{Dates: dayFirst, Unit: "day"}, want: "0:1 29:2"},
		{name: "month first", file: both, ask: Request{Dates: monthFirst}, want: "0:1 1:2"},
		{name: "against the key", file: dated("13/02/2020"), ask: Request{Dates: monthFirst}, refusal: "f:2:"},
		{name: "other rows settle it", file: "date,at,cases\n1/2/2020,A,1\n2/2/2020,A,2\n13/2/2020,B,3\n", ask: Request{Where: where("at", "A")}, want: "0:1 1:2"},
		{name: "mixed orders", file: dated("13/02/2020|02/14/2020"), refusal: "no one order fits"},
		{name: "no such day", file: dated("2021-02-28|2021-02-29"), refusal: "f:3:"},
		{name: "a word among dates", file: dated("2020-03-01|unknown|2020-03-02"), refusal: `f:3: "unknown" is not a date`},
		{name: "a serial among dates", file: dated("2020-03-01|43892"), refusal: "f:3:"},
		{name: "no year, with points", file: dated("30.03|31.03"), want: "30.03:1 31.03:2", warning: "look like dates"},
		{name: "year and week with a point", file: dated("2020.9|2020.10|2020.11"), want: "2020.1:2 2020.11:3 2020.9:1", warning: "look like dates"},
		{name: "decimal years", file: dated("2020.0|2020.25|2020.5"), want: "2020:1 2020.25:2 2020.5:3"},
		{name: "six digits", file: dated("200330|200331|200401"), ask: Request{Dates: yearFirst}, want: "0:1 1:2 2:3"},
		{name: "six digits, unexplained", file: dated("200330|200331|200401"), want: "0:1 1:2 23:3", warning: "read as a year and a week"},
		{name: "six digits, day first", file: dated("300320|310320|010420"), want: "10420:3 300320:1 310320:2", warning: "look like dates"},
		{name: "six digits that lost a zero", file: dated("300320|310320|10420"), ask: Request{Dates: dayFirst}, want: "0:1 1:2 2:3"},
		{name: "serials", file: dated("43891|43892"), ask: Request{Dates: spreadsheet}, want: "0:1 1:2", note: "from 2020-03-01"},
		{name: "likely serials", file: dated("43891|43892"), want: "0:1 1:2", warning: "set dates: spreadsheet"},
		{name: "not serials", file: dated("43891|43892"), ask: Request{Dates: noDates}, want: "43891:1 43892:2"},
		{name: "weeks start again", file: "week,cases\n51,1\n52,2\n1,3\n2,4\n", refusal: "f:4: the time jumps from 52 to 1"},
		{name: "day and month swapped by a spreadsheet", file: dated("2020-10-03|2020-11-03|2020-12-03|13/03/2020|14/03/2020"), refusal: "f:2: 2020-10-03 may have its day and month swapped"},
		{name: "swapped and saved in one form", file: dated("2020-11-03|2020-12-03|2020-03-13|2020-03-14"), refusal: "swapped"},
		{name: "not swapped, on the user's word", file: dated("2020-11-03|2020-12-03|2020-03-13|2020-03-14"), ask: Request{Dates: yearFirst}, want: "0:3 1:4 235:1 265:2"},
		{name: "a mistyped year", file: dated("2020-12-30|2020-12-31|2020-01-01|2021-01-02|2021-01-03"), want: "0:3 364:1 365:2 367:4 368:5", warning: "f:4: 2020-01-01 is out of order"},
	})
}

func TestDatesWithoutYears(t *testing.T) {
	const steps, allYear = "0:1 1:2 2:3", "Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec"
	try(t, []trial{
		{name: "months", file: dated("January|Feb.|MARCH"), want: steps, note: "months (unit: month) from January"},
		{name: "months over New Year", file: dated("Nov|Dec|Feb"), want: "0:1 1:2 3:3"},
		{name: "newest first", file: dated("Jan|Dec|Nov"), want: "0:3 1:2 2:1"},
		{name: "a window of months", file: dated("Oct|Nov|Dec|Jan|Feb"), ask: Request{From: key("December"), To: key("Jan")}, want: "0:3 1:4"},
		{name: "a window that starts earlier", file: dated("Oct|Nov|Dec"), ask: Request{From: key("Sep"), To: key("Jan")}, want: steps},
		{name: "a window with a year", file: dated("Oct|Nov"), ask: Request{From: key("2001-11")}, refusal: "must have no year"},
		{name: "months across", file: "city,Nov,Dec,Jan,Total\nLeeds,1,2,3,6\n", ask: Request{Wide: true}, want: steps},
		{name: "months in days", file: dated("Feb|Mar"), ask: Request{Unit: "day"}, refusal: "f:3: \"Mar\" has no year, so the length of February is unknown"},
		{name: "two years", file: dated(allYear + "|Jan"), refusal: "f:14: a second value of cases for January, after line 2; take the year from a column"},
		{name: "two years summed", file: dated(allYear + "|Jan"), ask: Request{Combine: Sum, To: key("Jan")}, want: "0:14", warning: "different years"},
		{name: "no order", file: dated("Jan|Jul|Apr|Oct"), refusal: "out of order or span more than one"},
		{name: "days", file: dated("30-Mar|31-Mar|1-Apr"), want: steps, warning: "a day without its year"},
		{name: "a leap day", file: dated("31-Dec|29-Feb|1-Mar"), want: "0:1 60:2 61:3", warning: "a day without its year"},
		{name: "past February", file: dated("27-Feb|28-Feb|1-Mar"), refusal: "f:4: \"1-Mar\" has no year"},
		{name: "in a leap year", file: dated("27-Feb|28-Feb|1-Mar"), ask: Request{Year: 2020, To: key("2020-03-01")}, want: "0:1 1:2 3:3"},
		{name: "in a common year", file: dated("28-Feb|29-Feb"), ask: Request{Year: 2021}, refusal: "f:3:"},
		{name: "a line list", file: "date\nJan 2\nDec 31\nJan 2\nJan 3\nJan 1\n", ask: Request{Year: 1861, Combine: Count}, want: "0:1 1:1 2:2 3:1"},
		{name: "slashes", file: dated("13/03|14/03"), refusal: "f:2: \"13/03\" may be a date without its year; set dates"},
		{name: "slashes in an order", file: dated("31/3|1/4|2/4"), ask: Request{Dates: dayFirst, Year: 2020}, want: steps},
		{name: "a year that is not needed", file: dated("2020-03-01"), ask: Request{Year: 2020}, refusal: "where: {year: 2020}"},
	})
}

func TestDatesInParts(t *testing.T) {
	weeks := Calendar{Year: key("y"), Week: key("w")}
	try(t, []trial{
		{name: "ISO", file: "y,w,cases\n2020,53,1\n2021,1,2\n", ask: Request{Calendar: weeks}, want: "0:1 1:2", note: "from 2020-12-28"},
		{name: "MMWR", file: "y,w,cases\n2014,53,1\n2015,1,2\n", ask: Request{Calendar: Calendar{Year: key("y"), Epiweek: key("w")}}, want: "0:1 1:2", note: "from 2014-12-28"},
		{name: "MMWR taken for ISO", file: "y,w,cases\n2014,53,1\n", ask: Request{Calendar: weeks}, refusal: "epiweek"},
		{name: "no century", file: "y,w,cases\n44,2,1\n", ask: Request{Calendar: weeks}, refusal: "year: 1900 + y"},
		{name: "days", file: "y,m,d,cases\n2020,Feb,29,1\n2020,3,1,2\n", ask: Request{Calendar: Calendar{Year: key("y"), Month: key("m"), Day: key("d")}}, want: "0:1 1:2"},
		{name: "named months in an expression", file: "y,m,cases\n61,Dec,1\n62,Mar,2\n", ask: Request{Time: key("12*(y - 61) + m")}, want: "12:1 15:2"},
		{name: "dates in an expression", file: dated("2020-03-01"), ask: Request{Time: key("date/7")}, refusal: "that column alone, with a unit"},
		{name: "arithmetic in a window", file: "w,cases\n12,1\n13,2\n", ask: Request{Time: key("w/52"), From: key("13/52")}, want: "0.25:2"},
		{name: "a date in a window of numbers", file: "t,cases\n2016,1\n", ask: Request{From: key("2020-03-01")}, refusal: "must be a number"},
		{name: "expression", file: "y,w,cases\n44,26,1\n45,13,2\n", ask: Request{Time: key("y - 44 + w/52")}, want: "0.5:1 1.25:2"},
	})
}

// Whatever the days, a file is read rightly or refused as ambiguous.
func TestDatesAreNeverMisread(t *testing.T) {
	layouts := []string{"2006-01-02", "02/01/2006", "1/2/2006", "2.1.06", "01/02/06", "06/01/02", "2 Jan 2006", "02-Jan-06", "January 2, 2006", "20060102"}
	rapid.Check(t, func(t *rapid.T) {
		layout, step := rapid.SampledFrom(layouts).Draw(t, "layout"), rapid.SampledFrom([]int{1, 2, 7, 14}).Draw(t, "step")
		start := time.Date(1950, 1, rapid.IntRange(1, 30000).Draw(t, "start"), 0, 0, 0, 0, time.UTC)
		var dates, want []string
		for i := range rapid.IntRange(4, 40).Draw(t, "rows") {
			dates, want = append(dates, start.AddDate(0, 0, i*step).Format(layout)), append(want, fmt.Sprintf("%d:%d", i*step, i+1))
		}
		s, err := Observe("f", []byte(dated(strings.Join(dates, "|"))), Request{Unit: "day"}, *observing("cases"))
		if err != nil && !strings.Contains(err.Error(), "no other date settles it") {
			t.Fatalf("%q: %v", dates, err)
		}
		if err == nil && show(s) != strings.Join(want, " ") {
			t.Fatalf("%q gave %s", dates, show(s))
		}
	})
}
