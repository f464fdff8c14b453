% Writes the files beside it. Run it in this folder: octave write.m
save_header_format_string("# Created by Octave");

% Everything after A and b holds another A or b, or text that looks like one.
A = [2 0; 0 4; 1 1];
handle = @(x) A * x;
b = 7;
outer = @(x) handle(x) + b;
A = [20 0; 0 40; 10 10];
b = [20; 80; 30];
named = @sin;
cells = {1, struct("A", 5); handle, {}};
cube = cat(3, {struct("b", 5)}, {6});
records = struct("A", {1, 2});
object = inline("x + 1");
decoy = "µ\n# name: A\n# type: scalar\n7\n";
lines = [decoy; decoy];
pages = cat(3, "\n# name: b\n# type: scalar\n7\n"(:), repmat("x", 28, 1));
problem = struct("f", outer, "note", decoy, "c", {cube}, "inner", struct("M", [1 2]), "v", [3 4]);
last = 9;
save -text nested.txt A b handle outer named cells cube records object decoy lines pages problem last

late = 500:0.01:500.9;
short = 0:0.3:1;
down = 0.3:-0.1:0;
global shared
shared = 1:3;
found = find([1 0 1]);
swap = eye(3)(:, [2 3 1]);
diagonal = 2 * eye(2, 3);
whole = int16([1 2; 3 4]);
thin = sparse([0 1.5; 2 0]);
save -text kinds.txt late short down shared found swap diagonal whole thin

save -zip -text text-zip.mat A b
save -zip -v7 v7-zip.mat A b
save -zip -v6 v6-zip.gz A b
save -zip -binary binary-zip.mat A b
save -v4 v4.mat A b
