// $aliases holds [token, name] pairs, for names that the usual shortening does not suit.
UNWIND $aliases AS alias
CREATE (:KbAlias {token: alias[0], name: alias[1]})
