package configs

import (
	"github.com/fracsweep/fracsweep/configs/internal/datafile"
	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/yamlnode"
)

var dataKeys = []string{"file", "time"}

func readData(n *yamlnode.Node, load func(string, fault.Place) (string, []byte, error), use datafile.Use) (*datafile.Series, error) {
	if err := n.Only(dataKeys...); err != nil {
		return nil, err
	}
	if err := n.Need(dataKeys...); err != nil {
		return nil, err
	}
	name, content, err := load(n.Get("file").Text, n.Get("file").Place)
	if err != nil {
		return nil, err
	}
	time := datafile.Setting{Text: n.Get("time").Text, Place: n.Get("time").Place}
	return datafile.Observe(name, content, datafile.Request{Place: n.Place, Time: time}, use)
}

func readFormat(n *yamlnode.Node) (datafile.Format, error) {
	sheet, err := n.Get("sheet").StringOr("")
	return datafile.Format{Sheet: sheet}, err
}
