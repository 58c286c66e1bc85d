from capebridge import Array, Inlet, InputError, Outlets, Unit


class Splitter(Unit):
    """Divides a stream without changing its state."""

    feed = Inlet()
    products = Outlets(10)
    fractions = Array(
        [0.5],
        unit="fraction",
        lower=0,
        upper=1,
        description="For each product; the last may be left out",
    )

    def validate(self) -> None:
        missing, total = len(self.products) - len(self.fractions), self.fractions.sum()
        if missing not in (0, 1):
            raise InputError(
                f"There are {len(self.products)} products but {len(self.fractions)} fractions."
            )
        if total > 1 + 1e-9 or (not missing and total < 1 - 1e-9):
            raise InputError(f"The fractions sum to {total:.9g}, not to 1.")

    def calculate(self) -> None:
        shares = self.fractions[: len(self.products) - 1]
        for product, share in zip(self.products, [*shares, max(1 - shares.sum(), 0)], strict=True):
            product.set(self.feed.scaled(share))
