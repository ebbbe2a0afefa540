package memory

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
)

func isBusy(err error) bool {
	f, ok := errors.AsType[*fault.Error](err)
	return ok && f.Code == fault.Busy
}

func TestOfTwoThatFillTheBudgetOneIsServed(t *testing.T) {
	for leavesAfter, served := range map[time.Duration]bool{patience / 2: true, 2 * patience: false} {
		synctest.Test(t, func(t *testing.T) {
			budget := NewBudget(100, "a setting")
			first, endFirst := budget.Open(t.Context())
			second, endSecond := budget.Open(t.Context())
			inner, _ := Scope(first)
			Check(Reserve(inner, 50))
			Check(Reserve(second, 50))
			if err := Reserve(inner, 10); !isBusy(err) {
				t.Fatal("the first was told", err)
			}
			time.AfterFunc(leavesAfter, endFirst)
			if err := Reserve(second, 10); (err == nil) != served {
				t.Errorf("the first left after %v, and the second was told %v", leavesAfter, err)
			}
			time.Sleep(2 * leavesAfter)
			if endSecond(); budget.Used() != 0 || budget.leaving != 0 {
				t.Error("left over:", budget.Used(), budget.leaving)
			}
		})
	}
}
