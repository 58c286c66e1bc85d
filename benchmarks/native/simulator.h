// What a simulator does with a component, and with a heater.
#pragma once
#include <chrono>

#include "../baselines/heater.h"
#include "quick_material.h"
#include "services.h"

namespace bench {

struct Stopwatch {
    std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();

    double seconds() const { return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(); }
};

/// One of the host's own objects, with the host's reference to it.
template <class Own> struct Lent : Held<Own> {
    template <class... Arguments> explicit Lent(const Arguments &...arguments) { this->pointer = new Own(arguments...); }
};

/// By ProgID, by CLSID in braces, or "C++" for the heater that is compiled in. "C++checked" checks its compounds.
struct Created : Held<IUnknown> {
    explicit Created(const std::string &name) {
        if (name == "C++" || name == "C++checked") {
            pointer = (new baseline::Heater(name != "C++"))->dispatch();
            return;
        }
        CLSID clsid;
        check(CLSIDFromString(wide(name).c_str(), &clsid));
        check(CoCreateInstance(clsid, nullptr, CLSCTX_INPROC_SERVER, IID_IUnknown, out()));
    }
};

/// An initialised component.
struct Component {
    Lent<Context> context;
    Created object;
    As<ICapeUtilities> utilities{object.pointer};

    explicit Component(const std::string &name) : object(name) {
        succeed(utilities->put_simulationContext(context->dispatch()));
        succeed(utilities->Initialize());
    }
    ~Component() { utilities->Terminate(); }
    void succeed(HRESULT result) { check(result, object.pointer); }

    void put(const wchar_t *name, double number) {
        VARIANT value{};
        value.vt = VT_R8, value.dblVal = number;
        auto target = parameter(name);
        check(target->put_value(value), target.pointer);
    }

    Numbers get(const wchar_t *name) {
        Value value;
        auto source = parameter(name);
        check(source->get_value(&value), source.pointer);
        return value.vt == VT_R8 ? Numbers{value.dblVal} : Numbers(Doubles(value).begin(), Doubles(value).end());
    }

    template <class Member> static As<Member> item(IDispatch *collection, const wchar_t *name) {
        Value key;
        key.vt = VT_BSTR, key.bstrVal = SysAllocString(name);
        Held<IDispatch> found;
        check(As<ICapeCollection>(collection)->Item(key, &found.pointer), collection);
        return As<Member>(found.pointer);
    }

private:
    As<ICapeParameter> parameter(const wchar_t *name) {
        Held<IDispatch> parameters;
        succeed(utilities->get_parameters(&parameters.pointer));
        return item<ICapeParameter>(parameters.pointer, name);
    }
};

/// Seconds and material calls for one repetition, and numbers to compare.
struct Batch {
    double seconds, calls;
    Numbers result;
};

/// Half boils a liquid feed. As in a recycle, the feed differs from each call to the next.
struct Heating {
    static constexpr int FEEDS = 4;
    static constexpr double OUTLET_T = 350, PRESSURE_DROP = 1e4;
    Component &heater;
    As<ICapeUnit> unit{heater.object.pointer};
    Lent<QuickMaterial> feed, product;
    Contents feeds[FEEDS];

    Heating(Component &heater, const std::shared_ptr<const Mixture> &mixture) : heater(heater), feed(mixture), product(mixture) {
        for (int k = 0; k < FEEDS; k++) {
            Portion &all = feeds[k].at[OVERALL];
            size_t count = mixture->names.size();
            for (size_t i = 0; i < count; i++) all.x.push_back((1 + 0.1 * k * ((i + 0.5) / count - 0.5)) / count);
            feeds[k].flow = 2 + k, all.T = 300 + k, all.P = 1.1e5 + 100 * k;
            mixture->flash(feeds[k]);
        }
        feed->isFeed = true;
        connect(L"feed", feed->dispatch()), connect(L"product", product->dispatch());
        heater.put(L"temperature", OUTLET_T), heater.put(L"pressure_drop", PRESSURE_DROP);
        Text message;
        VARIANT_BOOL isValid = VARIANT_FALSE;
        heater.succeed(unit->Validate(&message.text, &isValid));
        if (!isValid) throw std::runtime_error("the heater is not valid: " + narrow(message));
    }

    /// Every outlet is checked. The result is the last one's, whose feed is always the same.
    Batch calculate(long count) {
        Contents &outlet = product->contents;
        materialCalls = 0;
        Stopwatch watch;
        for (long left = count; left > 0; left--) {
            Contents &next = feeds[left % FEEDS];
            feed->contents = next;
            outlet.clear();
            heater.succeed(unit->Calculate());
            if (!outlet.flashed || !(std::abs(outlet.flow - next.flow) < 1e-9)) throw std::runtime_error("the outlet is not solved");
        }
        Batch batch{watch.seconds() / count, double(materialCalls) / count, heater.get(L"duty")};
        double duty = feed->mixture->enthalpyFlow(outlet) - feed->mixture->enthalpyFlow(feed->contents);
        if (!(std::abs(batch.result.at(0) / duty - 1) < 1e-9)) throw std::runtime_error("the duty is wrong");
        const Portion &all = outlet.at[OVERALL];
        batch.result.insert(batch.result.end(), {outlet.flow, all.T, all.P, outlet.at[VAPOR].share});
        batch.result.insert(batch.result.end(), all.x.begin(), all.x.end());
        return batch;
    }

private:
    void connect(const wchar_t *name, IDispatch *stream) {
        Held<IDispatch> ports;
        heater.succeed(unit->get_ports(&ports.pointer));
        auto port = Component::item<ICapeUnitPort>(ports.pointer, name);
        check(port->Connect(stream), port.pointer);
    }
};

}  // namespace bench
