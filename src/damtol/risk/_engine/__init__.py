"""How ``sfpof`` computes Equations (4.4) and (4.6) of chapter 4. Start here.

The chapter's program stores a crack size for every part on every flight. The engine stores
neither, because all cracks follow one growth curve. Call the time at which that curve passes a
crack's size its *age*. A flight adds the same to every age, so the fleet is a density of age that
slides along unchanged in shape. "Method and accuracy" in ``book/reference/api-risk.md`` does this
in a dozen lines of NumPy; read those next. All that the engine adds is uneven grids, averages over
toughness and growth rate, and an estimate of its own error.

Words
    table      A function of age, as a row of *cells*, each of them an exponential piece.
    hazard     -ln(1 - p), where p is one part's risk on one flight, Equation (4.3).
    exposure   A sum of hazards over flights. R of Equation (4.5) is exp(-exposure).
    fates      E[R p], E[1 - R] and E[R]: the parts *failing* on a flight, *failed* before it, and
               *whole* at its start. Equation (4.6) is failing / whole.
    remove     Whether failed parts leave the fleet. If not, R is 1, and (4.6) becomes (4.4).
    rule       A short list of values and weights that stands for a distribution.
    kind       One toughness with one growth rate. Each kind has its own density of age, which
               takes the place of the chapter's 500 initial sizes.
    look       One pass through the flights. The first is rough; the second is four times closer.
    rtol       The relative error that the caller allows in the answer.
    tolerance  The error allowed in the logarithm of a table: a fraction of rtol.
    atom       A value that has a probability of its own, such as a fixed crack size. Inputs arrive
               as a ``damtol._random.Quantity``, which lists its atoms and other *breaks*.

The calculation, in the order to read it
    cells          What a table is, and how to multiply, add and integrate tables.
    tables         The inputs as tables: densities of age, hazards (4.1 to 4.3) and PODs.
    exposure       Equation (4.5), from a running sum of hazards.
    fates          The top and bottom of Equation (4.6), for one kind.
    kinds          The grid of toughnesses and growth rates.
    population     All the kinds through all the flights and inspections: one look.
    averages       The sum over kinds, and the division in (4.6).
    analysis       Looks until the estimated error is within rtol. ``risk._sfpof`` calls this.

Details, each of which can be read alone
    tabulate       Where to put the cells of a table.
    rules          Where to put the values of a rule, and how wrong it may be.
    arrivals       With scatter in growth only: a correction for cracks at the critical size.
    interpolation  With over 1,000 times only: which of them to compute.

Code marked "For speed" may be deleted without changing any result by more than the tolerance.
Thresholds that are given no derivation were found by trial; ``tests/risk`` holds the engine to
closed forms and to brute force, so run it after changing one.
"""
