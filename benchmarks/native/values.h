// Owners of COM's strings and VARIANTs, and the check of an HRESULT.
#pragma once
#include "com.h"
#include "mixture.h"

namespace bench {

struct Text {
    BSTR text;

    explicit Text(const wchar_t *value = nullptr) : text(SysAllocString(value)) {}
    Text(const Text &) = delete;
    ~Text() { SysFreeString(text); }
    operator BSTR() const { return text; }
};

inline void give(VARIANT *out, const double *values, size_t count) {
    out->vt = VT_ARRAY | VT_R8;
    out->parray = SafeArrayCreateVector(VT_R8, 0, count);
    std::copy_n(values, count, static_cast<double *>(out->parray->pvData));
}

inline void give(VARIANT *out, const Numbers &values) { give(out, values.data(), values.size()); }

inline void give(VARIANT *out, const std::vector<std::wstring> &texts) {
    out->vt = VT_ARRAY | VT_BSTR;
    out->parray = SafeArrayCreateVector(VT_BSTR, 0, texts.size());
    auto item = static_cast<BSTR *>(out->parray->pvData);
    for (auto &text : texts) *item++ = SysAllocStringLen(text.data(), text.size());
}

struct Value : VARIANT {
    Value() { VariantInit(this); }
    explicit Value(double number) { give(this, &number, 1); }
    explicit Value(const Numbers &numbers) { give(this, numbers); }
    explicit Value(const std::vector<std::wstring> &texts) { give(this, texts); }
    Value(const Value &) = delete;
    ~Value() { VariantClear(this); }
};

/// A view of an array, with no copy.
template <class Item, VARTYPE type> struct Items {
    Item *first;
    size_t size;

    explicit Items(const VARIANT &value) {
        if (value.vt != (VT_ARRAY | type)) throw std::invalid_argument("wrong VARIANT type " + std::to_string(value.vt));
        first = static_cast<Item *>(value.parray->pvData), size = value.parray->rgsabound[0].cElements;
    }
    Item *begin() const { return first; }
    Item *end() const { return first + size; }
};

using Doubles = Items<double, VT_R8>;
using Texts = Items<BSTR, VT_BSTR>;

/// Throws with the object's own description.
inline void check(HRESULT result, IUnknown *object = nullptr) {
    if (SUCCEEDED(result)) return;
    Text description;
    if (object)
        if (Held<ECapeUser> error(object, ECapeUser::iid); error.pointer) error->get_description(&description.text);
    char code[16];
    std::snprintf(code, sizeof code, "0x%08lX ", result);
    throw std::runtime_error(code + narrow(description));
}

template <class Interface> struct As : Held<Interface> {
    explicit As(IUnknown *object) { check(object->QueryInterface(Interface::iid, this->out())); }
};

}  // namespace bench
