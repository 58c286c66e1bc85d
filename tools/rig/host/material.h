// A strict material object. One store serves Thermo 1.0 and 1.1; each object shows only one of them.
#pragma once
#include <set>

#include "com.h"

struct Material : Object<ICapeThermoMaterialObject, ICapeThermoMaterial, ICapeThermoCompounds, ICapeThermoPhases,
                               ICapeThermoPropertyRoutine, ICapeThermoEquilibriumRoutine> {
    Thermo thermo;
    std::set<std::string> traits;  // "1.0" or "1.1", and the quirks that are tested for below.
    bool isFeed = false, flashed = false;
    LONG markedStatus = CAPE_UNKNOWNPHASESTATUS;
    State state;
    std::map<std::pair<std::string, std::string>, Numbers> store;  // By phase and property, in lower case.
    std::set<std::string> present;

    Material(const Thermo &thermo, const std::set<std::string> &traits) : thermo(thermo), traits(traits) { this->thermo.isOther = has("other-package"); }
    bool has(const char *trait) const { return traits.count(trait); }
    bool hides(REFIID iid) override { return (iid == ICapeThermoMaterialObject::iid) != has("1.0"); }
    std::string vapor() const { return has("odd-labels") ? "Gas" : "Vapor"; }
    std::string liquid() const { return has("odd-labels") ? "L1" : "Liquid"; }
    double flow() { return stored("overall", "totalflow")[0]; }

    void fill(const State &result, double flow) {
        state = result;
        store = {{{"overall", "totalflow"}, {flow}}, {{"overall", "fraction"}, state.z}};
        present.clear();
        double share = state.vapor + (!state.twoPhases ? 0 : has("unbalanced") ? 0.01 : has("loose") ? 1e-5 : 0);
        Numbers x = state.x;
        if (has("loose"))
            for (double &each : x) each *= 1.0005;
        if (state.twoPhases || state.vapor == 1) addPhase(vapor(), share, state.y);
        if (state.twoPhases || state.vapor == 0) addPhase(liquid(), 1 - share, x);
        store[{"overall", "temperature"}] = {state.T};
        store[{"overall", "pressure"}] = {state.P};
        flashed = true;
    }

    void clear() { store.clear(), present.clear(), flashed = false; }

    // Thermo 1.0
    HRESULT WINAPI get_ComponentIds(VARIANT *ids) override { return guarded([&] { give(ids, thermo.names); }); }
    HRESULT WINAPI get_PhaseIds(VARIANT *ids) override { return guarded([&] { give(ids, presentLabels()); }); }
    HRESULT WINAPI GetComponentConstant(VARIANT names, VARIANT ids, VARIANT *out) override { return GetCompoundConstant(names, ids, out); }
    HRESULT WINAPI CalcProp(VARIANT names, VARIANT phases, BSTR type) override {
        return guarded([&] {
            if (lower(type) == "pure" && lowerStringsOf(names) == Strings{"vaporpressure"})
                return change(), void(store[{"overall", "vaporpressure"}] = thermo.saturations(stored("overall", "temperature")[0]));
            if (lower(type) != "mixture") throw Violation("CalcProp needs Mixture");
            for (auto &phase : lowerStringsOf(phases)) calculate(names, phase, "overall");
        });
    }
    HRESULT WINAPI GetProp(BSTR name, BSTR phase, VARIANT ids, BSTR type, BSTR basis, VARIANT *out) override {
        return guarded([&] {
            lower(type) == "pure" ? requireAllNamed(ids) : requireUndefined(ids);
            give(out, get(lower(phase), lower(name), lower(basis)));
        });
    }
    HRESULT WINAPI SetProp(BSTR name, BSTR phase, VARIANT ids, BSTR, BSTR basis, VARIANT values) override {
        return guarded([&] { requireUndefined(ids), set(lower(phase), lower(name), lower(basis), values); });
    }
    HRESULT WINAPI CalcEquilibrium(BSTR type, VARIANT) override { return guarded([&] { flash(narrow(type)); }); }
    HRESULT WINAPI Duplicate(IDispatch **out) override {
        return guarded([&] {
            auto copy = new Material(thermo, traits);
            copy->store = store, copy->present = present;
            *out = copy->dispatch();
        });
    }

    // Thermo 1.1
    HRESULT WINAPI CreateMaterial(IDispatch **out) override { return guarded([&] { *out = (new Material(thermo, traits))->dispatch(); }); }
    HRESULT WINAPI GetOverallProp(BSTR name, BSTR basis, VARIANT *out) override {
        return guarded([&] { requireUndefined(*out), give(out, get("overall", lower(name), lower(basis))); });
    }
    HRESULT WINAPI GetSinglePhaseProp(BSTR name, BSTR phase, BSTR basis, VARIANT *out) override {
        return guarded([&] { requireUndefined(*out), give(out, get(presentPhase(phase), lower(name), lower(basis))); });
    }
    HRESULT WINAPI SetOverallProp(BSTR name, BSTR basis, VARIANT values) override {
        return guarded([&] { set("overall", lower(name), lower(basis), values); });
    }
    HRESULT WINAPI SetSinglePhaseProp(BSTR name, BSTR phase, BSTR basis, VARIANT values) override {
        return guarded([&] { set(presentPhase(phase), lower(name), lower(basis), values); });
    }
    HRESULT WINAPI GetTwoPhaseProp(BSTR name, VARIANT phases, BSTR basis, VARIANT *out) override {
        return guarded([&] { give(out, get(pair(phases), lower(name), lower(basis))); });
    }
    HRESULT WINAPI SetTwoPhaseProp(BSTR name, VARIANT phases, BSTR basis, VARIANT values) override {
        return guarded([&] { set(pair(phases), lower(name), lower(basis), values); });
    }
    HRESULT WINAPI GetPresentPhases(VARIANT *labels, VARIANT *status) override {
        return guarded([&] {
            give(labels, presentLabels());
            putArray<LONG>(status, VT_I4, std::vector<LONG>(present.size(), flashed ? CAPE_ATEQUILIBRIUM : markedStatus));
        });
    }
    HRESULT WINAPI SetPresentPhases(VARIANT labels, VARIANT status) override {
        return guarded([&] {
            change();
            Strings wanted = lowerStringsOf(labels);
            if (itemsOf<LONG>(status, VT_I4).size() != wanted.size()) throw Violation("not one status a phase");
            present.clear();
            markedStatus = itemsOf<LONG>(status, VT_I4).at(0);
            for (auto &label : wanted) present.insert(knownPhase(label));
        });
    }
    HRESULT WINAPI GetCompoundList(VARIANT *ids, VARIANT *, VARIANT *names, VARIANT *, VARIANT *, VARIANT *) override {
        return guarded([&] { give(ids, thermo.names), give(names, thermo.names); });
    }
    HRESULT WINAPI GetCompoundConstant(VARIANT names, VARIANT ids, VARIANT *out) override {
        return guarded([&] {
            std::vector<VARIANT> values;
            for (auto &name : lowerStringsOf(names))
                for (size_t i : positionsOf(ids)) {
                    VARIANT value{};
                    if (name == "molecularweight") value.vt = VT_R8, value.dblVal = thermo.compound(i).molarMass;
                    else if (name == "idealgasenthalpyofformationat25c") value.vt = VT_R8, value.dblVal = thermo.compound(i).formation;
                    else if (name == "chemicalformula") value.vt = VT_BSTR, value.bstrVal = bstr(thermo.compound(i).formula);
                    else if (name == "casregistrynumber") value.vt = VT_BSTR, value.bstrVal = bstr(thermo.compound(i).cas);
                    else if (name == "iupacname") value.vt = VT_BSTR, value.bstrVal = bstr(lower(thermo.names[i]));
                    else throw std::runtime_error("this host has no constant " + name);
                    values.push_back(value);
                }
            putArray<VARIANT>(out, VT_VARIANT, values, has("one-based"));
        });
    }
    HRESULT WINAPI GetTDependentProperty(VARIANT names, double T, VARIANT ids, VARIANT *out) override {
        return guarded([&] {
            requireAllNamed(ids);
            if (lowerStringsOf(names) != Strings{"vaporpressure"}) throw std::runtime_error("this host has only vaporPressure");
            give(out, thermo.saturations(T));
        });
    }
    HRESULT WINAPI GetPhaseList(VARIANT *labels, VARIANT *states, VARIANT *) override {
        return guarded([&] { give(labels, Strings{liquid(), vapor()}), give(states, Strings{"Liquid", "Vapor"}); });
    }
    HRESULT WINAPI CalcSinglePhaseProp(VARIANT names, BSTR phase) override {
        return guarded([&] { calculate(names, presentPhase(phase), lower(phase)); });
    }
    HRESULT WINAPI CalcEquilibrium(VARIANT first, VARIANT second, BSTR solution) override {
        return guarded([&] {
            if (present.size() != 2) throw Violation("SetPresentPhases did not allow every phase");
            std::string type = letters(first) + letters(second);
            if (lower(solution) != "unspecified" && type.back() != 'F') throw Violation("wrong solution type");
            flash(type);
        });
    }

private:
    void give(VARIANT *out, const Numbers &values) { putArray<double>(out, VT_R8, values, has("one-based")); }
    void give(VARIANT *out, const Strings &values) { putArray<BSTR>(out, VT_BSTR, values, has("one-based")); }

    static std::string pair(const VARIANT &labels) { return lowerStringsOf(labels).at(0) + lowerStringsOf(labels).at(1); }

    /// Real hosts loop over the list, so the standard's UNDEFINED for "all compounds" fails in them.
    std::vector<size_t> positionsOf(const VARIANT &ids) const {
        std::vector<size_t> positions;
        for (auto &id : lowerStringsOf(ids)) {
            auto found = std::find_if(thermo.names.begin(), thermo.names.end(), [&](auto &name) { return lower(name) == id; });
            if (found == thermo.names.end()) throw Violation("no compound " + id);
            positions.push_back(found - thermo.names.begin());
        }
        return positions;
    }

    void requireAllNamed(const VARIANT &ids) const {
        if (positionsOf(ids).size() != thermo.names.size()) throw Violation("not every compound is named");
    }

    static void requireUndefined(const VARIANT &value) {
        if (value.vt != VT_EMPTY) throw Violation("expected VT_EMPTY");
    }

    void addPhase(const std::string &label, double share, const Numbers &x) {
        present.insert(lower(label));
        store[{lower(label), "phasefraction"}] = {share};
        store[{lower(label), "fraction"}] = x;
    }

    Strings presentLabels() const {
        Strings labels;
        for (auto &label : {vapor(), liquid()})
            if (present.count(lower(label))) labels.push_back(label);
        return labels;
    }

    std::string knownPhase(const std::string &label) const {
        if (label != lower(vapor()) && label != lower(liquid())) throw Violation("no phase " + label);
        return label;
    }

    std::string presentPhase(BSTR label) const {
        if (!present.count(lower(label))) throw Violation("the phase " + narrow(label) + " is not present");
        return lower(label);
    }

    void change() {
        if (isFeed) throw Violation("a feed was changed");
        flashed = false;
    }

    static void requireBasis(const std::string &name, const std::string &basis) {
        const std::set<std::string> molar{"fraction", "phasefraction", "flow", "totalflow", "enthalpy", "enthalpyf", "entropy",
                                          "entropyf", "heatcapacity", "heatcapacitycp", "density", "volume"};
        if (basis != (molar.count(name.substr(0, name.find('.'))) ? "mole" : "")) throw Violation("wrong basis '" + basis + "' for " + name);
    }

    const Numbers &stored(const std::string &phase, const std::string &name) {
        if (!store.count({phase, name})) throw std::runtime_error("no value of " + name + " for " + phase);
        return store[{phase, name}];
    }

    Numbers get(const std::string &phase, const std::string &name, const std::string &basis) {
        requireBasis(name, basis);
        if (name == "totalflow" && has("no-total-flow")) throw std::runtime_error("this host has no totalFlow");
        if (name != "flow" || !has("no-total-flow")) return stored(phase, name);
        Numbers flows = stored(phase, "fraction");
        for (double &each : flows) each *= flow();
        return flows;
    }

    void set(const std::string &phase, const std::string &name, const std::string &basis, const VARIANT &given) {
        change();
        requireBasis(name, basis);
        Numbers values = itemsOf<double>(given, VT_R8);
        bool isVector = name == "fraction" || name.find("fugacity") != name.npos || name.find("kvalue") != name.npos || name == "vaporpressure";
        if (values.size() != (isVector ? thermo.names.size() : 1)) throw Violation("wrong length of " + name);
        if (!std::isfinite(sum(values))) throw Violation(name + " is not finite");
        if (name == "fraction" && (std::abs(sum(values) - 1) > 1e-9 || *std::min_element(values.begin(), values.end()) < 0))
            throw Violation("not a composition");
        if (phase != "overall" && phase != "vaporliquid") present.insert(knownPhase(phase));
        store[{phase, name}] = values;
    }

    void calculate(const VARIANT &names, const std::string &phase, const std::string &holderOfTP) {
        change();
        bool isVapor = knownPhase(phase) == lower(vapor());
        double T = stored(holderOfTP, "temperature")[0], P = stored(holderOfTP, "pressure")[0];
        Numbers x = stored(phase, "fraction");
        for (auto &name : lowerStringsOf(names)) {
            Numbers values;
            if (name == "enthalpy") values = {thermo.enthalpy(isVapor, T, P, x)};
            else if (name == "entropy") values = {thermo.entropy(isVapor, T, P, x)};
            else if (name == "density") values = {isVapor ? P / (Thermo::R * T) : 8000};
            else if (name == "viscosity") values = {isVapor ? 1e-5 : 0.1 / T};
            else if (name == (has("1.0") ? "heatcapacity" : "heatcapacitycp"))
                values = {thermo.enthalpy(isVapor, T + 1, P, x) - thermo.enthalpy(isVapor, T, P, x)};
            else if (name == "fugacitycoefficient")
                for (size_t i = 0; i < x.size(); i++) values.push_back(isVapor ? 1 : thermo.saturation(i, T) / P);
            else throw std::runtime_error("this host cannot calculate " + name);
            store[{phase, name}] = values;
        }
    }

    std::string letters(const VARIANT &specification) const {
        Strings words = lowerStringsOf(specification);
        if (words == Strings{"phasefraction", "mole", lower(vapor())}) return "VF";
        const std::map<std::string, std::string> known{{"temperature", "T"}, {"pressure", "P"}, {"enthalpy", "H"}, {"entropy", "S"}};
        if (words.size() != 3 || !known.count(words[0]) || words[1] != "" || words[2] != "overall") throw Violation("wrong specification");
        return known.at(words[0]);
    }

    void flash(const std::string &type) {
        change();
        Numbers z = stored("overall", "fraction");
        auto overall = [&](const char *name) { return stored("overall", name)[0]; };
        auto share = [&] { return stored(lower(vapor()), "phasefraction")[0]; };
        double error = has("wrong-ph") ? 500 : 0;
        if (type == "TP") fill(thermo.flashTP(z, overall("temperature"), overall("pressure")), flow());
        else if (type == "PVF") fill(thermo.flashPV(z, overall("pressure"), share()), flow());
        else if (type == "TVF") fill(thermo.flashTV(z, overall("temperature"), share()), flow());
        else if (type == "PH" && !has("no-ph")) fill(thermo.flashP(z, overall("pressure"), &Thermo::enthalpy, overall("enthalpy") + error), flow());
        else if (type == "PS" && has("1.1")) fill(thermo.flashP(z, overall("pressure"), &Thermo::entropy, overall("entropy")), flow());
        else throw std::runtime_error("this host has no " + type + " flash");
    }
};
