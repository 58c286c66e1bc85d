// The heater in C++: the floor for any unit that goes through the standard's material calls.
#pragma once
#include <map>
#include <optional>

#include "../native/values.h"

namespace bench::baseline {

struct Port final : Object<ICapeUnitPort> {
    std::optional<As<ICapeThermoMaterial>> material;

    HRESULT WINAPI Connect(IDispatch *stream) override { return guarded([&] { material.emplace(stream); }); }
    HRESULT WINAPI Disconnect() override { return material.reset(), S_OK; }
};

struct Parameter final : Object<ICapeParameter> {
    double value = 0;

    HRESULT WINAPI get_value(VARIANT *out) override { return out->vt = VT_R8, out->dblVal = value, S_OK; }
    HRESULT WINAPI put_value(VARIANT given) override { return given.vt == VT_R8 ? value = given.dblVal, S_OK : E_INVALIDARG; }
};

template <class Member> struct Collection final : Object<ICapeCollection> {
    std::map<std::wstring, Member> members;

    HRESULT WINAPI Item(VARIANT name, IDispatch **out) override {
        return guarded([&] { (*out = members.at(name.bstrVal).dispatch())->AddRef(); });
    }
};

struct Heater final : Object<ICapeUnit, ICapeUtilities> {
    Collection<Port> ports;
    Collection<Parameter> parameters;
    Port &feed = ports.members[L"feed"], &product = ports.members[L"product"];
    Parameter &temperature = parameters.members[L"temperature"], &pressureDrop = parameters.members[L"pressure_drop"],
              &duty = parameters.members[L"duty"];
    const bool checksCompounds;

    explicit Heater(bool checksCompounds) : checksCompounds(checksCompounds) {}

    HRESULT WINAPI get_ports(IDispatch **out) override { return ports.AddRef(), *out = ports.dispatch(), S_OK; }
    HRESULT WINAPI get_parameters(IDispatch **out) override { return parameters.AddRef(), *out = parameters.dispatch(), S_OK; }
    HRESULT WINAPI put_simulationContext(IDispatch *) override { return S_OK; }
    HRESULT WINAPI Initialize() override { return S_OK; }
    HRESULT WINAPI Terminate() override { return feed.Disconnect(), product.Disconnect(); }

    HRESULT WINAPI Validate(BSTR *, VARIANT_BOOL *isValid) override {
        return guarded([&] {
            Value states, keyCompounds;
            VariantClear(&phases), VariantClear(&statuses);
            check(As<ICapeThermoPhases>(product.material.value().pointer)->GetPhaseList(&phases, &states, &keyCompounds));
            putArray<LONG>(&statuses, VT_I4, std::vector<LONG>(Texts(phases).size, CAPE_UNKNOWNPHASESTATUS));
            *isValid = feed.material ? VARIANT_TRUE : VARIANT_FALSE;
        });
    }

    HRESULT WINAPI Calculate() override {
        try {
            return calculate(feed.material.value().pointer, product.material.value().pointer), S_OK;
        } catch (const std::exception &error) {
            return lastError = error.what(), ECapeUnknownHR;
        }
    }

private:
    using Names = std::vector<std::wstring>;
    const Text MOLE{L"Mole"}, FRACTION{L"fraction"}, TOTAL_FLOW{L"totalFlow"}, TEMPERATURE{L"temperature"}, PRESSURE{L"pressure"},
        ENTHALPY{L"enthalpy"}, PHASE_FRACTION{L"phaseFraction"}, UNSPECIFIED{L"Unspecified"};
    const Value AT_T{Names{L"temperature", L"", L"Overall"}}, AT_P{Names{L"pressure", L"", L"Overall"}}, WANTED{Names{L"enthalpy"}};
    Value phases, statuses;

    static void readCompounds(ICapeThermoMaterial *stream, Value &ids) {
        Value formulas, names, boilingPoints, weights, numbers;
        check(As<ICapeThermoCompounds>(stream)->GetCompoundList(&ids, &formulas, &names, &boilingPoints, &weights, &numbers), stream);
    }

    static void requireSameCompounds(ICapeThermoMaterial *in, ICapeThermoMaterial *out) {
        Value first, second;
        readCompounds(in, first), readCompounds(out, second);
        Texts a(first), b(second);
        if (!std::equal(a.begin(), a.end(), b.begin(), b.end(), [](BSTR x, BSTR y) { return !wcscmp(x, y); }))
            throw std::runtime_error("the streams have different compounds");
    }

    void calculate(ICapeThermoMaterial *in, ICapeThermoMaterial *out) {
        if (checksCompounds) requireSameCompounds(in, out);
        double T, P;
        Value z, flow;
        check(in->GetOverallTPFraction(&T, &P, &z), in);
        check(in->GetOverallProp(TOTAL_FLOW, MOLE, &flow), in);
        check(out->SetOverallProp(FRACTION, MOLE, z), out);
        check(out->SetOverallProp(TOTAL_FLOW, MOLE, flow), out);
        check(out->SetOverallProp(TEMPERATURE, nullptr, Value(temperature.value)), out);
        check(out->SetOverallProp(PRESSURE, nullptr, Value(P - pressureDrop.value)), out);
        check(out->SetPresentPhases(phases, statuses), out);
        check(As<ICapeThermoEquilibriumRoutine>(out)->CalcEquilibrium(AT_T, AT_P, UNSPECIFIED), out);
        Held<IDispatch> scratch;
        check(in->CreateMaterial(&scratch.pointer), in);
        As<ICapeThermoMaterial> copy(scratch.pointer);
        duty.value = *Doubles(flow).first * (enthalpy(out, copy.pointer) - enthalpy(in, copy.pointer));
    }

    /// Calculated on a copy, since a unit may not change its feed.
    double enthalpy(IDispatch *stream, ICapeThermoMaterial *copy) {
        Value labels, status;
        As<ICapeThermoPropertyRoutine> routine(copy);
        check(copy->CopyFromMaterial(&stream), copy);
        check(copy->GetPresentPhases(&labels, &status), copy);
        double total = 0;
        for (BSTR label : Texts(labels)) {
            Value share, h;
            check(routine->CalcSinglePhaseProp(WANTED, label), copy);
            check(copy->GetSinglePhaseProp(PHASE_FRACTION, label, MOLE, &share), copy);
            check(copy->GetSinglePhaseProp(ENTHALPY, label, MOLE, &h), copy);
            total += *Doubles(share).first * *Doubles(h).first;
        }
        return total;
    }
};

}  // namespace bench::baseline
