subroutine convert(n, table, factor, name, flag, totals)
  integer :: n
  double precision :: table(n, 2), totals(n)
  real :: factor
  character(len=*) :: name
  logical :: flag
  totals = table(:, 1) + factor * table(:, 2)
  flag = name == 'yes'
  name = 'seen'
end subroutine

integer function fail(how)
  integer :: how
  integer, save :: calls = 0
  integer, pointer :: nowhere => null()
  calls = calls + 1
  write (*, '(a)', advance='no') 'working'
  if (how == 1) stop 'table exhausted'
  if (how == 2) nowhere = calls
  if (how == 3) call sleep(60)
  fail = calls
end function
