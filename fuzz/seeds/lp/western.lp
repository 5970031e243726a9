min
 2 * größe + f[a-b]
st
 größe >= 1
bounds
 -inf <= f[a-b] <= 1
end
