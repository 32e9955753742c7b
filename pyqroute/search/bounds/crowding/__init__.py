"""The crowding bound: demands choose routes and rates, links choose users, and tolls make them agree.

Put a line φ_i + λ_i z above each F. The log utility is then at most

    Σ_i (weight_i · ln x_i + φ_i - fixed costs of its route) - Σ_j Λ_j · e(σ_j),

where Λ_j adds up the slopes λ of link j's users, and σ_j their loads. Now let demand i pay each link j of
its route a toll T_ij(x_i). The payments cancel, so the sum is unchanged. If each demand then chooses its
route and rate as it likes (`demands.py`), and each link its users and their rates (`links.py`), the sum can
only grow. So any tolls and any slopes give a valid bound. `bound.py` moves both to lower it:
`markets.py` finds the direction, `steps.py` moves the tolls, and `slopes.py` the slopes.

A toll is stored at a few trial rates, and is a straight line between them. Most pairs of a demand and a
link never come near a good route. They have no toll of their own, and pay the default one of `tolls.py`.
"""
