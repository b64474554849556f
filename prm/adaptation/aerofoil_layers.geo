// A NACA 4412 aerofoil of chord 1 with a slotted flap, in a circle of radius 6.
SetFactory("OpenCASCADE");

chord[]     = {1, 0.35};
nose_x[]    = {0, 0.97};
nose_y[]    = {0, -0.055};
droop[]     = {0, 25 * Pi / 180};
camber      = 0.04;
crest       = 0.4;
thickness   = 0.12;
n           = 60;     // points on each side
tail_size   = 0.008;  // curvature does not ask for small cells at a sharp edge
nose_size   = 0.03;

For element In {0:1}
  first = 1000 * (element + 1);
  // From the trailing edge over the top, and back underneath.
  For k In {0:2 * n - 1}
    s = (1 + Cos(Pi * k / n)) / 2;
    half = 5 * thickness * (0.2969 * Sqrt(s) - 0.126 * s - 0.3516 * s^2 + 0.2843 * s^3 - 0.1036 * s^4);
    mean = camber * (1 - ((s - crest) / ((s < crest) ? crest : 1 - crest))^2);
    u = chord[element] * s;
    v = chord[element] * (mean + ((k < n) ? half : -half));
    Point(first + k) = {nose_x[element] + u * Cos(droop[element]) + v * Sin(droop[element]),
                        nose_y[element] - u * Sin(droop[element]) + v * Cos(droop[element]), 0};
  EndFor
  MeshSize{first} = tail_size;
  MeshSize{first + n} = nose_size * chord[element];
  Spline(first) = {first:first + n};
  Spline(first + 1) = {first + n:first + 2 * n - 1, first};
  Curve Loop(first) = {first, first + 1};
EndFor

Circle(1) = {0.5, 0, 0, 6};
Curve Loop(1) = {1};
Plane Surface(1) = {1, 1000, 2000};

Physical Curve("wing") = {1000, 1001};
Physical Curve("flap") = {2000, 2001};
Physical Curve("far field") = {1};
Physical Surface("air") = {1};
