package wire

import (
	"errors"
	"io"
	"math"
	"reflect"
	"strconv"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/fracdens/fracdens/internal/fault"
)

// Given reports whether a field is there and not null.
func Given(raw Raw) bool { return len(raw) > 0 && raw.Kind() != 'n' }

// Decode reads the part of a request at pointer. An error names the field, and what should be there.
func Decode(pointer string, raw []byte, into any) error {
	err := json.Unmarshal(raw, into, json.RejectUnknownMembers(true))
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		return fault.New(fault.Malformed, "this is not valid JSON: %.200v", syntax.Err).
			At(pointer + string(syntax.JSONPointer))
	}
	semantic, ok := errors.AsType[*json.SemanticError](err)
	if !ok {
		return err
	}
	pointer += string(semantic.JSONPointer)
	if errors.Is(err, json.ErrUnknownName) {
		return fault.New(fault.UnknownField, "the field %s is unknown; the fields here are %s",
			fault.Quote(semantic.JSONPointer.LastToken()), listFields(semantic.GoType)).At(pointer)
	}
	if own := fault.As(err); own != nil {
		return own.At(pointer)
	}
	return fault.Invalid(pointer, "this must be %s", describe(semantic.GoType))
}

func describe(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Float64:
		return "a finite number"
	case reflect.Uint64:
		return "a whole number, 0 or more"
	case reflect.String:
		return "a string"
	case reflect.Bool:
		return "true or false"
	case reflect.Slice:
		return "an array"
	}
	return "an object"
}

// Encode writes a document as one line, the same for the same content.
func Encode(w io.Writer, document any) error {
	return json.MarshalEncode(jsontext.NewEncoder(w, jsontext.AllowInvalidUTF8(true)), document, json.Deterministic(true))
}

// Number is a float that is null in JSON unless it is finite.
type Number float64

// MarshalJSONTo writes the number or null.
func (n Number) MarshalJSONTo(enc *jsontext.Encoder) error {
	if n-n != 0 {
		return enc.WriteToken(jsontext.Null)
	}
	return enc.WriteToken(jsontext.Float(float64(n)))
}

// UnmarshalJSON reads null as NaN.
func (n *Number) UnmarshalJSON(raw []byte) error {
	if string(raw) == "null" {
		*n = Number(math.NaN())
		return nil
	}
	value, err := strconv.ParseFloat(string(raw), 64)
	*n = Number(value)
	return err
}

// Numbers is a list of floats, each of which is null in JSON unless it is finite.
type Numbers []float64

// MarshalJSONTo writes the array.
func (list Numbers) MarshalJSONTo(enc *jsontext.Encoder) error {
	err := enc.WriteToken(jsontext.BeginArray)
	for i := 0; i < len(list) && err == nil; i++ {
		err = Number(list[i]).MarshalJSONTo(enc)
	}
	if err != nil {
		return err
	}
	return enc.WriteToken(jsontext.EndArray)
}

// UnmarshalJSONFrom reads the array.
func (list *Numbers) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	var numbers []Number
	err := json.UnmarshalDecode(dec, &numbers)
	*list = make(Numbers, len(numbers))
	for i, n := range numbers {
		(*list)[i] = float64(n)
	}
	return err
}
