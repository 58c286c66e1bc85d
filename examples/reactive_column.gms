* The ideal reactive column of Luyben and Yu, for gams_column.py.
* Stage s0 is the total condenser and s20 the partial reboiler. Flows are mol/s.

Sets
    c           compounds / A, B, C, D /
    s           stages / s0*s20 /
    reactive(s) / s6*s14 /;

Parameters
    feed(s, c)  saturated liquid
    antoine(c)  / A 12.34, B 11.65, C 13.04, D 10.96 /
    nu(c)       / A -1, B -1, C 1, D 1 /;

Scalars
    pressure    bar
    holdup      mol on each reactive tray
    distillate
    purity      mole fraction of C in the distillate
    boiled      moles of vapour raised by a mole of reaction
    model_status
    solve_status;

$gdxIn %inputs%
$load feed pressure holdup distillate purity
$gdxIn

boiled = 10 / 6.944;

Positive Variables x(s, c), y(s, c), L(s), V(s), T(s);
Variables r(s), objective;

Equations balance(s, c), equilibrium(s, c), liquid(s), vapour(s), heat(s), rate(s), product, least;

balance(s, c)..
    feed(s, c) + L(s-1) * x(s-1, c) + V(s+1) * y(s+1, c) + nu(c) * r(s)
    =e= (L(s) + distillate$(ord(s) = 1)) * x(s, c) + V(s) * y(s, c);
equilibrium(s, c).. pressure * y(s, c) =e= x(s, c) * exp(antoine(c) - 3862 / T(s));
liquid(s)..         sum(c, x(s, c)) =e= 1;
vapour(s)..         sum(c, y(s, c)) =e= 1;
heat(s)$(ord(s) > 1 and ord(s) < card(s)).. V(s) =e= V(s+1) + boiled * r(s);
rate(s)$reactive(s)..
    r(s) =e= holdup * (0.008 * exp(-30000 / 1.987 * (1 / T(s) - 1 / 366)) * x(s, 'A') * x(s, 'B')
                     - 0.004 * exp(-40000 / 1.987 * (1 / T(s) - 1 / 366)) * x(s, 'C') * x(s, 'D'));
product..           x('s0', 'C') =e= purity;
least..             objective =e= V('s20');

x.l(s, 'C') = 0.9 * (1 - (ord(s) - 1) / 20) ** 3;
x.l(s, 'D') = 0.9 * ((ord(s) - 1) / 20) ** 3;
x.l(s, 'A') = (1 - x.l(s, 'C') - x.l(s, 'D')) / 2;
x.l(s, 'B') = x.l(s, 'A');
T.l(s) = 3862 / log(sum(c, x.l(s, c) * exp(antoine(c))) / pressure);
y.l(s, c) = x.l(s, c) * exp(antoine(c) - 3862 / T.l(s)) / pressure;
L.l(s) = 3 * distillate;
V.l(s) = 3 * distillate;
r.l(reactive) = distillate / card(reactive);
T.lo(s) = 250;
T.up(s) = 600;
V.fx('s0') = 0;
r.fx(s)$(not reactive(s)) = 0;

Model column / all /;
solve column using nlp minimizing objective;

model_status = column.modelStat;
solve_status = column.solveStat;
