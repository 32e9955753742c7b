# The entanglement measures as F(z) = ln f(eᶻ), and their concave estimators as lines.
#
# F is concave up to its inflection point and convex beyond it. The envelope F̂ ≥ F goes
# straight on from the knee, and the underestimator F̆ ≤ F from the inflection point.

const MEASURES = (:skf, :de, :negativity, :log_negativity, :rate)
const ESTIMATORS = (:envelope, :underestimator)
const CLEARANCE = 1.0e-4 # The share of z by which the lines stay away from F's pole.

"f, f′ and f″ at u = eᶻ, before f is cut off at 0."
function measure_and_derivatives(measure::Symbol, z::Float64)
    u = exp(z)
    noise = max(-expm1(z), 1.0e-300)
    if measure == :skf
        good, bad = log2((1 + u) / 2), log2(noise / 2)
        bend = (1 / (1 + u) + 1 / noise) / log(2)
        return 1 + (1 + u) * good + noise * bad, good - bad, bend
    elseif measure == :de
        good, bad = log2((1 + 3 * u) / 4), log2(noise / 4)
        bend = 0.75 * (3 / (1 + 3 * u) + 1 / noise) / log(2)
        return 1 + ((1 + 3 * u) * good + 3 * noise * bad) / 4, 0.75 * (good - bad), bend
    elseif measure == :negativity
        return (3 * u - 1) / 4, 0.75, 0.0
    elseif measure == :log_negativity
        rise = 3 / (1 + 3 * u)
        return log2((1 + 3 * u) / 2), rise / log(2), -rise^2 / log(2)
    elseif measure == :rate
        return 1.0, 0.0, 0.0
    end
    throw(ArgumentError("The measure is :$measure; give one of $MEASURES."))
end

"F, F′ and F″ at z. Where the measure is 0, F is `-Inf`."
function log_quality(measure::Symbol, z::Float64)
    f, rise, bend = measure_and_derivatives(measure, z)
    u = exp(z)
    slope = u * rise / f
    height = f > 0 ? log(f) : -Inf
    return (; height, slope, curvature = slope + u^2 * bend / f - slope^2)
end

"The greatest z from `low` to `high` at which `holds`, which is true first and false later."
function last_holding(holds, low::Float64, high::Float64)
    for _ in 1:100
        middle = (low + high) / 2
        low, high = holds(middle) ? (middle, high) : (low, middle)
    end
    return low
end

"The z up to which the measure is 0, the knee and the inflection point."
function landmarks(measure::Symbol)
    measure == :rate && return (; pole = -Inf, knee = 0.0, inflection = 0.0)
    pole = last_holding(z -> log_quality(measure, z).height == -Inf, -2.0, 0.0)
    top = log_quality(measure, 0.0)
    if top.curvature < 0
        return (; pole, knee = 0.0, inflection = 0.0)
    end
    inflection = last_holding(z -> log_quality(measure, z).curvature < 0, pole, 0.0)
    knee = last_holding(pole, inflection) do z
        here = log_quality(measure, z)
        return here.height - z * here.slope > top.height
    end
    return (; pole, knee, inflection)
end

"How near to the pole the lines of a demand with this fixed noise must go: a power of ten."
function clearance_for(measure::Symbol, least_noise::Float64)
    return CLEARANCE * 10.0^round(log10(1 + least_noise / landmarks(measure).pole))
end

"Points from near the pole to `joint`. A step h errs by at most |F″| h² / 8, and |F″| falls."
function breakpoints(measure::Symbol, pole, joint, tolerance::Float64, clearance)
    points = Float64[]
    z = pole * (1 - something(clearance, CLEARANCE))
    while z < joint - 1.0e-6
        push!(points, z)
        here = log_quality(measure, z)
        # Without fixed noise optima stay away from the pole, so the lines may be coarser there.
        leeway = isnothing(clearance) ? max(1.0, -z * here.slope / 5)^2 : 1.0
        z += min(sqrt(-8 * tolerance * leeway / here.curvature), z - pole)
    end
    return push!(points, joint)
end

"""
An estimator as min(`slopes` z + `intercepts`) for z from `start` to 0. The lines err only
on its safe side: they are tangents above F̂, and chords below F̆. With a `clearance`
they keep to `tolerance` all the way to it, as fixed noise or a least utility can push an
optimum that far.
"""
function estimator_lines(measure::Symbol, estimator::Symbol, tolerance, clearance = nothing)
    measure == :rate && return (; slopes = [0.0], intercepts = [0.0], start = -Inf)
    marks = landmarks(measure)
    joint = estimator == :envelope ? marks.knee : marks.inflection
    points = breakpoints(measure, marks.pole, joint, tolerance, clearance)
    heights = [log_quality(measure, z).height for z in points]
    if estimator == :envelope
        slopes = [log_quality(measure, z).slope for z in points]
        return (; slopes, intercepts = heights .- slopes .* points, start = marks.pole)
    end
    if joint < 0
        push!(points, 0.0)
        push!(heights, last(heights) - joint * log_quality(measure, joint).slope)
    end
    slopes = diff(heights) ./ diff(points)
    intercepts = heights[2:end] .- slopes .* points[2:end]
    return (; slopes, intercepts, start = first(points))
end
